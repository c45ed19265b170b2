import { joinPath, MAX_LINKS } from "../paths.ts";

/** One step of the kernel's way to a file. No part of `folder` is a link. */
export interface Step {
  readonly folder: string;
  readonly name: string;
  readonly finds: "folder" | "link" | "file" | "nothing";
}

/** The steps by which `path` is looked up now. A change to any of them may give the name to another file. */
export function routeTo(path: string): Step[] {
  const steps: Step[] = [];
  const names = namesOf(path);
  let folder = path.startsWith("/") ? "/" : ".";
  for (let links = 0; names.length > 0 && links <= MAX_LINKS;) {
    const name = names.shift()!;
    const { finds, target } = lookUp(joinPath(folder, name));
    steps.push({ folder, name, finds });
    if (finds === "folder") folder = joinPath(folder, name);
    else if (target === undefined) break;
    else {
      links++;
      names.unshift(...namesOf(target));
      if (target.startsWith("/")) folder = "/";
    }
  }
  return steps;
}

function namesOf(path: string): string[] {
  return path.split("/").filter((name) => name !== "" && name !== ".");
}

function lookUp(path: string): { finds: Step["finds"]; target?: string } {
  try {
    const { isSymlink, isDirectory } = Deno.lstatSync(path);
    return isSymlink ? { finds: "link", target: Deno.readLinkSync(path) } : { finds: isDirectory ? "folder" : "file" };
  } catch {
    return { finds: "nothing" };
  }
}
