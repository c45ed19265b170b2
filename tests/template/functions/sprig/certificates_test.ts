import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { testWith } from "../../../support/needs.ts";
import { scratchFolder } from "../../../support/scratch.ts";
import { render } from "../../render.ts";
import { testRows } from "./rows.ts";

function openssl(command: string, input = "") {
  return execFileSync("openssl", command.split(" "), { input, encoding: "utf8", stdio: "pipe" });
}

/** Renders a certificate of its own and one that it signs. */
async function issue(authority: string, leaf: string, env = {}) {
  const template = `{{ $ca := ${authority} }}{{ toJson (list $ca (${leaf})) }}`;
  return JSON.parse(await render(template, { env }));
}

function assertChain(authority, leaf) {
  using folder = scratchFolder({ "ca.pem": authority.Cert });
  assert.match(openssl(`verify -purpose sslserver -CAfile ${folder.path}/ca.pem`, leaf.Cert), /OK/);
  assert.equal(openssl("pkey -pubout", leaf.Key), openssl("x509 -noout -pubkey", leaf.Cert));
}

testWith(["openssl"], "a signed certificate has Sprig's fields, and OpenSSL trusts it", async () => {
  const [authority, leaf] = await issue(
    'genCA "Test CA" 3',
    'genSignedCert "é_web" (list "192.0.2.1" "2001:DB8::0.0.0.1" "::ffff:192.0.2.2") (list "*.a.test") 20000 $ca',
  );
  assertChain(authority, leaf);
  const [authorityText, text] = [authority, leaf].map(({ Cert }) => openssl("x509 -noout -text -nameopt utf8", Cert));
  assert.match(
    authorityText,
    /critical\s+Digital Signature, Key Encipherment, Certificate Sign\n[^]*critical\s+CA:TRUE/,
  );
  assert.match(text, /Issuer: CN=Test CA\n[^]*Subject: CN=é_web\n[^]*\(2048 bit\)/);
  assert.match(text, /critical\s+Digital Signature, Key Encipherment\n[^]*Server Auth.*Client Auth[^]*CA:FALSE/);
  assert.match(text, /DNS:\*.a.test, IP Address:192.0.2.1, IP Address:2001:DB8(:0){5}:1, IP Address:192.0.2.2\n/);
  assert.ok(text.includes(/Subject Key Identifier:\s+(\S+)/.exec(authorityText)[1]));
  const [start, end] = [/Not Before: (.*)/, /Not After : (.*)/].map((pattern) => Date.parse(pattern.exec(text)[1]));
  assert.equal(end - start, 20_000 * 86_400_000);
});

testWith(["openssl"], "each kind of key signs and is signed", async () => {
  const keys = [
    await render('{{ genPrivateKey "ecdsa" }}'),
    await render('{{ genPrivateKey "ed25519" }}'),
    openssl("genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-384"),
    openssl("ecparam -name secp521r1 -genkey -noout").replaceAll("\n", "\r\n"),
  ];
  for (const KEY of keys) {
    const leaf = 'genSignedCertWithKey "web" nil nil 1 $ca .Env.KEY';
    assertChain(...await issue('genCAWithKey "ca" 1 .Env.KEY', leaf, { KEY }));
  }
});

testWith(["openssl"], "an authority from OpenSSL signs, but only with its own key", async () => {
  const subject = "/C=CH/O=Zürich/CN=ca/emailAddress=ca@a.test";
  const both = openssl(`req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -keyout - -utf8 -subj ${subject}`);
  const [KEY, CERT] = both.split(/(?=-----BEGIN)/);
  const leaf = 'genSignedCertWithKey "web" nil nil 1 $ca (genPrivateKey "ecdsa")';
  const withKey = (key) => issue(`buildCustomCert (b64enc .Env.CERT) (b64enc ${key})`, leaf, { KEY, CERT });
  assertChain(...await withKey(".Env.KEY"));
  await assert.rejects(withKey('(genPrivateKey "ecdsa")'), /does not belong/);
});

testWith(["openssl"], "a self-signed certificate without a subject has critical other names", async () => {
  const pem = await render('{{ (genSelfSignedCertWithKey "" nil (list "a.test") 1 (genPrivateKey "ed25519")).Cert }}');
  assert.match(openssl("x509 -noout -text", pem), /Subject Alternative Name: critical\s+DNS:a.test/);
});

testWith(["openssl"], "OpenSSL accepts the RSA and DSA keys", async () => {
  for (const [kind, bits] of [["rsa", 4096], ["dsa", 2048]]) {
    const pem = await render(`{{ genPrivateKey "${kind}" }}`);
    assert.ok(pem.startsWith(`-----BEGIN ${kind.toUpperCase()} PRIVATE KEY-----\n`));
    assert.match(openssl("pkey -check -noout -text", pem), new RegExp(`Key is valid[^]*${bits} bit`));
  }
});

testRows("bad names and keys are refused", [
  ['{{ genSelfSignedCert "a" (list "192.0.2.1" "192.0.2.01") nil 1 }}', /address 2 is not an IP address/],
  ['{{ genSelfSignedCert "a" (list "fe80::1%lo") nil 1 }}', /address 1 is not an IP address/],
  ['{{ genSelfSignedCert "a" nil (list "é.test") 1 }}', /DNS name 1 is not ASCII/],
  ['{{ genCAWithKey "a" 1 (genPrivateKey "ecdsa" | replace "MH" "AA") }}', /damaged/],
  ['{{ $key := genPrivateKey "ecdsa" | b64enc }}{{ buildCustomCert $key $key }}', /expected a certificate/],
]);
