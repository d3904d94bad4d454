//! TLS to the database, and the password in its URL.

use std::path::Path;

use serde_json::json;

use super::cluster::{Cluster, SECRET, run_on, serve_on, set_up};
use super::refusal;

/// Makes `NAME.pem` and `NAME.key`.
fn certify(cluster: &Cluster, name: &str, options: &str) {
    let key = format!("-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key");
    let arguments = format!("req -x509 -days 2 -subj /CN={name} {key} -out {name}.pem {options}");
    cluster.run(Path::new("openssl"), &arguments).unwrap();
}

#[track_caller]
fn assert_unusable(url: &str, cause: &str) {
    for command in [&["tenant", "list"][..], &["serve", "--listen", "127.0.0.1:0", "--log-level", "debug"]] {
        let said = refusal(run_on(url, command), cause);
        assert!(!said.contains(SECRET), "{said}");
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_connection_is_verified_or_refused_with_the_cause() {
    let cluster = Cluster::new("scram-sha-256");
    certify(&cluster, "authority", "");
    certify(&cluster, "stranger", "");
    let leaf = "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    certify(&cluster, "server", &format!("-CA authority.pem -CAkey authority.key {leaf}"));
    let trusting = |name| format!("{}?sslmode=verify-full&sslrootcert={}", cluster.url(), cluster.path(name).display());
    let url = trusting("authority.pem");
    assert_unusable(&url, "does not support TLS");

    cluster.configure("ssl = on\nssl_cert_file = '../server.pem'\nssl_key_file = '../server.key'");
    std::fs::write(cluster.path("data/pg_hba.conf"), "hostssl all all 127.0.0.1/32 scram-sha-256\n").unwrap();
    cluster.crash();
    cluster.start();
    let (token, server) = (set_up(&url), serve_on(&url));
    let admin = server.anonymous().bearer(&token);
    admin.post("Groups", json!({ "Name": "Coast" })).expect(201);
    assert_eq!(admin.read("Groups(1)")["Name"], "Coast");
    assert!(!server.log().contains(SECRET));

    assert_unusable(&cluster.url(), "no encryption");
    assert_unusable(&trusting("stranger.pem"), "UnknownIssuer");
    assert_unusable(&url.replace("@127.0.0.1", "@localhost"), "not valid for name");
    assert_unusable(&trusting("absent.pem"), "sslrootcert");
    assert_unusable(&trusting("password"), "holds no certificate");
    assert_unusable(&url.replace(SECRET, &format!("{SECRET}-wrong")), "password authentication failed");
    assert_unusable(&url.replace("verify-full", "prefer"), "sslmode must be");
    assert_unusable(&format!("{url}&colour=blue"), "colour");
    assert_unusable(&url.replacen("postgres", "mysql", 1), "must be like");
}
