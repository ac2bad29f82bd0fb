import { instance } from "@viz-js/viz";

import { serve } from "./background.js";

const graphviz = instance();
// Graphviz cannot measure the browser's fonts, and those of fixed width are all alike.
const font = { fontname: "Courier", fontsize: 9 };
const style = {
  graphAttributes: { ...font, bgcolor: "transparent", ranksep: 0.25, pad: 0.1 },
  nodeAttributes: { ...font, height: 0.3 },
  edgeAttributes: { ...font, arrowsize: 0.7 },
};

serve(async (dot: string): Promise<string> => (await graphviz).renderString(dot, { format: "svg", ...style }));
