import { PREDATE_LINTERS } from "./.ci/sources.js";

export default { extends: "stylelint-config-standard", ignoreFiles: PREDATE_LINTERS };
