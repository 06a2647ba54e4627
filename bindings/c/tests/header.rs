//! The committed header is what cbindgen makes of the source.

#[test]
fn the_header_is_up_to_date() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let mut generated = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate().unwrap().write(&mut generated);
    if std::env::var_os("UPDATE_HEADER").is_some() {
        std::fs::write("include/dioph.h", &generated).unwrap();
    }
    assert!(std::fs::read("include/dioph.h").unwrap() == generated, "run `make -C bindings/c header`");
}
