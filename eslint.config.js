import js from "@eslint/js";
import globals from "globals";
import { PREDATE_LINTERS } from "./.ci/sources.js";

export default [
  { ignores: [...PREDATE_LINTERS, ".venv/", "data/", "apps/*/static/*/vendor/"] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: ["error", "smart"],
      "max-len": ["error", 120],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  { files: ["apps/**"], languageOptions: { globals: globals.browser } },
  { ignores: ["apps/**"], languageOptions: { globals: globals.node } },
];
