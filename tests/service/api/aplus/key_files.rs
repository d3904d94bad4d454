//! The `keygen` command, and the key files that `serve` takes.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use aws_lc_rs::signature::{ECDSA_P256_SHA256_ASN1_SIGNING, EcdsaKeyPair};

use crate::harness::Folder;
use crate::harness::course::{Course, succeeds};
use crate::harness::jwt::{GRADERS, OURS, pem, save, usual_claims, verified};

#[test]
fn keygen_makes_a_pair_that_the_server_can_use_and_overwrites_nothing() {
    let folder = Folder::empty();
    assert_eq!(folder.run(&["keygen", "new/keys"]).ok(), "new/keys/private.pem\nnew/keys/public.pem");
    let [private, public] =
        ["private", "public"].map(|name| format!("{}/new/keys/{name}.pem", folder.path().display()));
    assert_eq!(fs::metadata(&private).unwrap().permissions().mode() & 0o077, 0);
    let public_pem = fs::read_to_string(&public).unwrap();

    let course = Course::open(&["--jwt-private-key", &private, "--grader-public-key", &format!("aplus={public}")]);
    course.submit();
    assert_eq!(verified(&course.grader.last(), &public_pem)["iss"], "aplus");

    fs::remove_file(&private).unwrap();
    let again = folder.run(&["keygen", "new/keys"]);
    assert!(!again.success && again.stderr.contains("public.pem exists already"), "{}", again.stderr);
    assert!(fs::read_to_string(&public).unwrap() == public_pem && !fs::exists(&private).unwrap());
}

#[test]
fn keys_may_be_in_pkcs8_or_pkcs1() {
    let folder = Folder::empty();
    for (private, public) in OURS.private_pems().iter().zip(GRADERS.public_pems()) {
        let (private, public) = (save(&folder, "ours.pem", private), save(&folder, "graders.pem", &public));
        let course = Course::open(&["--jwt-private-key", &private, "--grader-public-key", &format!("grader={public}")]);
        let (_, url) = course.submit();
        assert_eq!(verified(&course.grader.last(), &OURS.public_pems()[0])["iss"], "aplus");
        succeeds(course.call_with(&GRADERS.sign(&usual_claims()), &url));
    }
}

/// Returns why the server did not start.
fn refusal(folder: &Folder, flags: &[&str]) -> String {
    // A server that took the keys then stops at its data folder, and does not hang the test.
    fs::write(folder.data(), "no folder").unwrap();
    let output = folder.run(&[&["serve", "--listen", "127.0.0.1:0"], flags].concat());
    assert!(!output.success);
    output.stderr
}

#[test]
fn an_unusable_key_stops_the_start_and_is_named() {
    let folder = Folder::empty();
    let curve = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_ASN1_SIGNING).unwrap().to_pkcs8v1().unwrap();
    let modulus_of_1024_bits = [&[0x30, 0x81, 0x89, 2, 0x81, 0x81, 0][..], &[0xc5; 128], &[2, 3, 1, 0, 1]].concat();
    let never = [
        String::new(),
        "not a key".into(),
        OURS.private_pems()[0][..400].to_owned(),
        pem("PRIVATE KEY", curve.as_ref()),
        pem("RSA PRIVATE KEY", &[2, 1, 7]),
        pem("RSA PUBLIC KEY", &[2, 1, 7]),
        pem("RSA PUBLIC KEY", &modulus_of_1024_bits),
    ];
    let uses = [
        ("--jwt-private-key", "", "private", OURS.public_pems()),
        ("--grader-public-key", "grader=", "public", OURS.private_pems()),
    ];
    for (flag, name, kind, other_half) in uses {
        for text in never.iter().chain(&other_half) {
            let file = save(&folder, "key.pem", text);
            let reason = refusal(&folder, &[flag, &format!("{name}{file}")]);
            assert!(reason.contains(&format!("{file} is not a {kind} RSA key")), "{text:.40}: {reason}");
        }
        assert!(refusal(&folder, &[flag, &format!("{name}absent.pem")]).contains("absent.pem"));
    }
    let good = format!("grader={}", save(&folder, "key.pem", &OURS.public_pems()[0]));
    assert!(refusal(&folder, &["--grader-public-key", &good, "--grader-public-key", &good]).contains("twice"));
    assert!(refusal(&folder, &["--grader-public-key", "key.pem"]).contains("'='"));
}
