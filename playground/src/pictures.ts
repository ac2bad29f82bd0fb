/** Pictures by Graphviz. It is as large as all the rest, so it loads after the first answer. */

import { Background } from "./background.js";
import { element } from "./elements.js";

/** A larger graph is too tangled to read, and slow to lay out. In characters of DOT. */
const LARGEST_GRAPH = 20_000;

export interface Picture {
  dot: string;
  description: string;
  /** Where it goes. */
  frame: Element;
}

let graphviz: Promise<Background<string, string>> | undefined;
let newest: Picture[] = [];

/** Draws these in order, and drops what is left of the ones before. */
export async function draw(pictures: Picture[]): Promise<void> {
  newest = pictures;
  graphviz ??= import("./graphviz.worker.js?worker&inline").then((script) => new Background(() => new script.default()));
  for (const { dot, description, frame } of pictures) {
    try {
      if (dot.length > LARGEST_GRAPH) {
        throw new Error("it would be too large to read");
      }
      const worker = await graphviz;
      const svg = newest === pictures ? await worker.run(dot) : undefined;
      if (svg === undefined) {
        return;
      }
      // As an image, whatever a name holds can neither run nor load anything.
      frame.replaceChildren(element("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}`, alt: description }));
    } catch (error) {
      frame.replaceChildren(element("p", { className: "muted" }, `No picture: ${(error as Error).message}.`));
    }
  }
}
