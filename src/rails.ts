export { rails } from "./rails/preset.js";
