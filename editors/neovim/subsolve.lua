-- For Neovim 0.11 or later: copy this into init.lua.
vim.filetype.add({ extension = { sub = "subsolve", pl = "prolog" } })
vim.lsp.config("subsolve", { cmd = { "subsolve", "lsp" }, filetypes = { "subsolve", "ocaml", "prolog" } })
vim.lsp.enable("subsolve")
vim.lsp.inlay_hint.enable()
