//! `subsolve-wasm-glue FOLDER MODULE...` writes the modules into the folder, with the JavaScript of the last.
//!
//! That fits them all, if the last has every function of the others.

use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut args = std::env::args_os().skip(1).map(PathBuf::from);
    let folder = args.next().ok_or("usage: subsolve-wasm-glue FOLDER MODULE...")?;
    for module in args {
        let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
        bindgen.input_path(&module).out_name("native").web(true)?.typescript(true).omit_default_module_path(true);
        bindgen.reset_state_function(true).remove_name_section(true).generate(&folder)?;
        std::fs::rename(folder.join("native_bg.wasm"), folder.join(module.file_name().unwrap_or_default()))?;
    }
    Ok(())
}
