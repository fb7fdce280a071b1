//! Our encryption and signatures against those of xmlsec1.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::peer::*;
use crate::lab::*;

/// Runs it on `document`, with the lab's key. `body` is the part whose Content-ID is `cid`.
fn xmlsec(arguments: &[&str], document: &str, (cid, body): (&str, &str)) -> String {
    let folder = TempDir::new().unwrap();
    for (name, content) in
        [("key", &KEY.secret[..]), ("document", document.as_bytes()), ("body", body.as_bytes())]
    {
        fs::write(folder.path().join(name), content).unwrap();
    }
    let is_signature = matches!(arguments[0], "--sign" | "--verify");
    let key = format!("--{}:{}", if is_signature { "hmackey" } else { "aeskey" }, KEY.name());
    let mut command = Command::new("xmlsec1");
    command.current_dir(&folder).args(arguments).args([&key, "key"]);
    let output =
        command.args([&format!("--url-map:cid:{cid}"), "body", "document"]).output().unwrap();
    assert!(output.status.success(), "{}\n{document}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs xmlsec1"]
fn xmlsec_verifies_and_decrypts_what_we_send() {
    let mut lab = keyed("require_signatures = false");
    lab.ask(alert("unit1", "ops"), 200);
    for message in alert_messages(&mut lab) {
        let (cid, info) = body_of(&message, INFO_TYPE);
        xmlsec(&["--verify"], body_of(&message, SIGNED_TYPE).1, (cid, info));
        let clear = xmlsec(&["--decrypt"], info, (cid, ""));
        assert!(between(&clear, "<mcpttURI", "</mcpttURI>").contains(">sip:unit"), "{clear}");
    }
}

#[test]
#[ignore = "needs xmlsec1"]
fn we_verify_and_decrypt_what_xmlsec_makes() {
    let name = format!(
        "<ds:KeyInfo xmlns:ds='{DSIG}'><ds:KeyName>{}</ds:KeyName></ds:KeyInfo>",
        KEY.name()
    );
    let template = format!(
        "<EncryptedData xmlns='http://www.w3.org/2001/04/xmlenc#' Type='http://www.w3.org/2001/04/xmlenc#Content'>
           <EncryptionMethod Algorithm='http://www.w3.org/2009/xmlenc11#aes128-gcm'/>{name}
           <CipherData><CipherValue/></CipherData>
         </EncryptedData>"
    );
    let clear = "<m:mcpttinfo xmlns:m='urn:3gpp:ns:mcpttInfo:1.0'><m:mcptt-Params>
        <m:mcptt-request-uri type='Encrypted'><m:mcpttURI>sip:ops@iwf.example</m:mcpttURI></m:mcptt-request-uri>
        <m:mcptt-calling-user-id><m:mcpttURI>sip:unit1@mcptt.example</m:mcpttURI></m:mcptt-calling-user-id>
        <m:alert-ind>true</m:alert-ind><m:mcptt-client-id>handset</m:mcptt-client-id>
        </m:mcptt-Params></m:mcpttinfo>";
    let node = "urn:3gpp:ns:mcpttInfo:1.0:mcptt-request-uri";
    let info = xmlsec(
        &["--encrypt", "--xml-data", "body", "--node-name", node],
        &template,
        ("0@peer", clear),
    );
    assert!(!info.contains("sip:ops"));

    let inclusive = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
    let transform =
        format!("<ds:Transforms><ds:Transform Algorithm='{inclusive}'/></ds:Transforms>");
    for (method, transforms) in
        [(inclusive, ""), ("http://www.w3.org/2001/10/xml-exc-c14n#", &transform)]
    {
        let template = format!(
            "<signatures xmlns='urn:3gpp:ns:mcpttSignedDoc:1.0' xmlns:ds='{DSIG}' xmlns:unused='urn:other'>
               <ds:Signature><ds:SignedInfo>
                 <ds:CanonicalizationMethod Algorithm='{method}'/><!-- not signed -->
                 <ds:SignatureMethod Algorithm='http://www.w3.org/2001/04/xmldsig-more#hmac-sha256'/>
                 <ds:Reference URI='cid:0@peer'>{transforms}
                   <ds:DigestMethod Algorithm='http://www.w3.org/2001/04/xmlenc#sha256'/><ds:DigestValue/>
                 </ds:Reference>
               </ds:SignedInfo><ds:SignatureValue/>{name}</ds:Signature>
             </signatures>"
        );
        let signatures = xmlsec(&["--sign"], &template, ("0@peer", &info));
        let mut lab = keyed("");
        lab.ask(carrying(message("unit1", "ops"), &[(INFO_TYPE, &info)], &signatures), 200);
        alert_messages(&mut lab);
    }
}
