import { genSaltSync, hashSync } from "bcryptjs";
import { type ByteString, toText } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable } from "../../values/function.ts";
import { STRING } from "../../values/value.ts";
import { slow } from "./slow.ts";

const COST = 10;
const MAX_PASSWORD_BYTES = 72;

// Sprig gives these errors as results.
export const functions: FunctionTable = slow({
  bcrypt: fn([STRING], bcrypt),
  htpasswd: fn(
    [STRING, STRING],
    (user, password) => user.includes(":") ? `invalid username: ${user}` : `${user}:${bcrypt(password)}`,
  ),
});

function bcrypt(password: ByteString): ByteString {
  if (password.length > MAX_PASSWORD_BYTES) {
    return `failed to encrypt string with bcrypt: bcrypt: password length exceeds ${MAX_PASSWORD_BYTES} bytes`;
  }
  const text = toText(password);
  // The library takes only text, and would hash other bytes than the ones given.
  if (!text.isWellFormed()) throw new FunctionError("the password is not UTF-8");
  return hashSync(text, genSaltSync(COST).replace("$2b$", () => "$2a$"));
}
