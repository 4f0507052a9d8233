-- Edits main.zpy as a user would, and prints what Neovim made of the server's answers.
local seen = {}

local function await(what, condition)
  assert(vim.wait(120000, condition, 20), "no " .. what)
end

local function ask(method, extra)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), extra or {})
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 120000))
  return answer.result
end

local function session()
  vim.cmd("edit main.zpy")
  await("diagnostic", function() return #vim.diagnostic.get(0) > 0 end)
  local found = vim.diagnostic.get(0)[1]
  seen.underlined = vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col)

  vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
  local cursor = vim.lsp.util.make_position_params(0, "utf-16").position
  local fixes = ask("codeAction", { range = { start = cursor, ["end"] = cursor }, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, "utf-16")
  await("end of the diagnostic", function() return #vim.diagnostic.get(0) == 0 end)

  vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
  seen.hover = ask("hover").contents.value
  seen.definition = vim.fn.fnamemodify(vim.uri_to_fname(ask("definition").uri), ":t")
  vim.lsp.util.apply_workspace_edit(ask("rename", { newName = "doubled" }), "utf-16")
  local edits = ask("formatting", { options = { tabSize = 4, insertSpaces = false } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  vim.cmd("silent wall")

  vim.api.nvim_buf_set_lines(0, -1, -1, false, { "(defun g", "\t(puts (util. " })
  vim.api.nvim_win_set_cursor(0, { vim.fn.line("$"), #vim.fn.getline("$") - 1 })
  seen.completions = vim.tbl_map(function(item) return item.label end, ask("completion"))
end

local _, failure = pcall(session)
seen.failure = failure
io.stdout:write(vim.fn.json_encode(seen))
vim.cmd("qall!")
