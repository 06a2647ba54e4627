//! Links the library as SWI-Prolog's packs are linked.

fn main() {
    // `pack_install/2` and the Makefile set this. It is empty where the symbols resolve when Prolog loads the library.
    println!("cargo::rerun-if-env-changed=SWISOLIB");
    println!("cargo::rerun-if-env-changed=SWIPL_LIBRARIES_DIR");
    let libraries = std::env::var("SWISOLIB").unwrap_or_default();
    if !libraries.trim().is_empty() {
        std::env::var("SWIPL_LIBRARIES_DIR")
            .into_iter()
            .for_each(|folder| println!("cargo::rustc-link-search={folder}"));
        println!("cargo::rustc-link-lib=dylib=swipl");
    } else if std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-undefined,dynamic_lookup");
    }
}
