import { enhancePickers } from "../rules/picker.js";

enhancePickers(document);
