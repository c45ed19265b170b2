import { scratchFolder } from "./scratch.ts";

export const curveKey = (curve: string) => ["ec", "-pkeyopt", `ec_paramgen_curve:${curve}`];
const LOCAL_NAMES = "subjectAltName=DNS:localhost,IP:127.0.0.1,IP:::1";

/** A folder with an authority, `ca`, and a certificate for loopback that it signed, `server`. Needs openssl. */
export function makeCertificates() {
  const folder = scratchFolder();
  const openssl = (...args: string[]) => {
    const { success, stderr } = new Deno.Command("openssl", { args, cwd: folder.path }).outputSync();
    if (!success) throw new Error(new TextDecoder().decode(stderr));
  };
  /** With no extensions the certificate is of version 1, as many recipes make it. With no signer it signs itself. */
  const issue = (name: string, details = {}) => {
    const { signer = "", subject = "localhost", days = 2, extensions = [LOCAL_NAMES] } = details;
    const { key = curveKey("P-256"), signing = [] } = details;
    openssl(
      "req",
      "-newkey",
      ...key,
      "-nodes",
      "-subj",
      `/CN=${subject}`,
      "-keyout",
      `${name}.key`,
      "-out",
      `${name}.csr`,
    );
    openssl(
      ...["x509", "-req", "-in", `${name}.csr`, "-out", `${name}.pem`, "-days", String(days), ...signing],
      ...(signer ? ["-CA", `${signer}.pem`, "-CAkey", `${signer}.key`] : ["-signkey", `${name}.key`]),
      ...(extensions.length > 0 ? ["-extfile", folder.write("extensions", extensions.join("\n"))] : []),
    );
    const [certFile, keyFile] = [`${folder.path}/${name}.pem`, `${folder.path}/${name}.key`];
    return { certFile, keyFile, cert: folder.read(`${name}.pem`), key: folder.read(`${name}.key`) };
  };
  const authority = (name: string) => issue(name, { subject: "Test CA", extensions: ["basicConstraints=CA:true"] });
  return { ...folder, issue, authority, ca: authority("ca"), server: issue("server", { signer: "ca" }) };
}
