// ESLint sees only what lies under its working folder, so it is run in `crates`.

import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig(
  js.configs.recommended,
  typescript.configs.strictTypeChecked,
  {
    languageOptions: {
      parserOptions: {
        project: ["tsconfig.json", "tsconfig.picture.json"],
        tsconfigRootDir: import.meta.dirname,
      },
    },
    rules: {
      "max-len": ["error", { code: 100 }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      // The type checker knows the names of the browser and of Node.js.
      "no-undef": "off",
    },
  },
  {
    files: ["**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
);
