import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  { ignores: ["**/dist", "js/wasm", "target", ".venv", "fuzz"] },
  js.configs.recommended,
  ...typescript.configs.strict,
  { rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] } },
];
