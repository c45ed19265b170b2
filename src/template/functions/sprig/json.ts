import { decodeJson } from "../../go/json_decode.ts";
import { encodeJson } from "../../go/json_encode.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import { ANY, STRING } from "../../values/value.ts";
import { orElse, withMustForms } from "./variants.ts";

const PRETTY = { indent: "  " };

export const functions: FunctionTable = {
  fromJson: fn([STRING], (text) => orElse(null, () => decodeJson(text, { hugeAsNil: true }))),
  mustFromJson: fn([STRING], (text) => decodeJson(text)),
  toJson: fn([ANY], (value) => orElse("", () => encodeJson(value))),
  mustToJson: fn([ANY], (value) => encodeJson(value)),
  toPrettyJson: fn([ANY], (value) => orElse("", () => encodeJson(value, PRETTY))),
  mustToPrettyJson: fn([ANY], (value) => encodeJson(value, PRETTY)),
  ...withMustForms({ toRawJson: fn([ANY], (value) => encodeJson(value, { rawHtml: true })) }),
};
