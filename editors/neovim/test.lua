-- Edits files as a user would, with `subsolve` on the PATH: nvim --clean --headless -l editors/neovim/test.lua
dofile(vim.fs.joinpath(vim.fs.dirname(arg[0]), "subsolve.lua"))
vim.cmd("filetype on")
local folder = vim.fn.tempname()
vim.fn.mkdir(folder)

local function same(found, wanted)
  assert(vim.deep_equal(found, wanted), ("found %s, wanted %s"):format(vim.inspect(found), vim.inspect(wanted)))
end

--- Waits until `look` gives what is wanted.
local function soon(look, wanted)
  vim.wait(30000, function() return vim.deep_equal(look(), wanted) end, 20)
  same(look(), wanted)
end

local function edit(name, lines)
  local path = vim.fs.joinpath(folder, name)
  vim.fn.writefile(lines, path)
  vim.cmd.edit(path)
  soon(function() return #vim.lsp.get_clients({ bufnr = 0 }) end, 1)
  return vim.api.nvim_get_current_buf()
end

local function underlined(buffer)
  return function()
    return vim.tbl_map(function(it)
      -- Until the new reports come, the old ones may lie past the end.
      return (vim.fn.getbufline(buffer, it.lnum + 1)[1] or ""):sub(it.col + 1, it.end_col)
    end, vim.diagnostic.get(buffer))
  end
end

local function hints()
  return vim.tbl_map(function(it) return it.inlay_hint.label end, vim.lsp.inlay_hint.get({ bufnr = 0 }))
end

--- Asks about the first place of some text.
local function ask(method, text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, text)
  local client = vim.lsp.get_clients({ bufnr = 0 })[1]
  return client:request_sync("textDocument/" .. method, vim.lsp.util.make_position_params(0, "utf-16"), 30000).result
end

local function fix(text, title)
  ask("hover", text)
  vim.lsp.buf.code_action({ apply = true, filter = function(it) return it.title:find(title) end })
end

local program = edit("dos.ml", { "type int <: float\r", "let half x = x /. 2\r", 'let s = "😀😀" ^ half 1\r' })
same(vim.bo.fileformat, "dos")
soon(underlined(program), { "half 1" })
assert(#vim.diagnostic.get(program)[1].user_data.lsp.relatedInformation > 1)
same(ask("hover", "half 1").contents.value, "```ocaml\nfloat -> float\n```")
same(ask("definition", "half 1").range.start, { line = 1, character = 4 })
vim.api.nvim_buf_set_lines(program, 2, 3, true, { "let open_end = (", 'let n = "😀", List.lenght []' })
soon(underlined(program), { "(", "List.lenght" })
vim.api.nvim_buf_set_lines(program, 2, 3, true, {})
soon(underlined(program), { "List.lenght" })
fix("lenght", "length")
soon(vim.api.nvim_get_current_line, 'let n = "😀", List.length []')
soon(underlined(program), {})

local problems = edit("numbers.sub", { "type nat <: int", "problem fits", "nat <: 'a", "problem clashes", "int <: nat" })
soon(underlined(problems), { "int <: nat" })
soon(hints, { "sat", "= nat", "unsat" })
same(#ask("documentSymbol", "nat"), 4)

vim.fn.writefile({}, vim.fs.joinpath(folder, "subsolve.toml"))
local shapes = edit("shapes.pl", { ":- module(shapes, [area/2]).", "area(Side, Area) :- Area is Side * Side." })
local main = edit("main.pl", {
  ":- use_module(shapes).",
  "main(A) :- area(2, A).",
  "above([], _).",
  "above([Item|Items], Limit) :- Item @> Limit, above(Limit, Items).",
})
soon(function() return #vim.diagnostic.get(main) end, 1)
same(ask("definition", "area").uri, vim.uri_from_bufnr(shapes))
fix("Limit, Items", "Swap")
soon(vim.api.nvim_get_current_line, "above([Item|Items], Limit) :- Item @> Limit, above(Items, Limit).")
soon(underlined(main), {})
vim.api.nvim_buf_set_lines(shapes, 0, -1, true, { ":- module(shapes, [])." })
soon(function() return vim.tbl_map(function(it) return it.lnum end, vim.diagnostic.get(main)) end, { 1 })
fix("area", "Ignore")
soon(underlined(main), {})
print("Neovim: all is as expected\n")
