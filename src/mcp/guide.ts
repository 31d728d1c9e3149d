/** What the server tells a model. Some clients show only the first line of the instructions. */

export const INSTRUCTIONS = `Edit files with surepatch's \`apply_patch\`: one unified diff for all files, which lands whole or not at all.
- Head each file with "--- a/PATH" and "+++ b/PATH" (/dev/null to create or delete), and each hunk with "@@" and its function's first line.
- Start every line with " " (context), "-" or "+". Copy "-" and context lines from the file; give about 3 context lines each side. Never write "... rest unchanged".
- Line numbers and counts are optional, but a right number settles a tie.
If refused, nothing changed. Do what the hint says, using files[].hunks[]: nearest.text is the file's real lines, and places names each candidate. With an amend_id, send it with only the mended hunks.
An offer is a guess. Read each of offer.guesses and offer.diff (or diff_excerpt) before you accept it with offer.preview_id. Accept only if it is in the function that you meant, and the new lines work with the file's real ones. If it is in another function, or far from the line that you gave, it is likely a look-alike: read the file instead.
Do not retype what a tool can carry:
- To rename, or to change part of a long line: find_files with search and replace, then apply_patch with its preview_id.
- To move or copy code, also to a new file: move_lines.
- To indent, wrap, delete or replace a long block: replace_lines, with the revision that you read.
Heed warnings. Every write has a change_id that revert_patch undoes. find_files searches the project; read_lines (search, outline) reads only what you need.`;

export const GUIDE = {
  uri: "patch://guide/when-to-use",
  name: "when-to-use",
  title: "When and how to use the patch tools",
  description: "Which tool to use, how to write a patch that lands, and how to recover from a refusal.",
  mimeType: "text/markdown",
};

export const GUIDE_TEXT = `# When and how to use the patch tools

| To | Call |
|---|---|
| Edit, create, delete or rename files | apply_patch |
| List a folder, or find every use of a name | find_files |
| Find the lines to edit in one file | read_lines with search or outline |
| Rename across files, or change part of a long line | find_files with search and replace, then apply_patch with the preview_id alone |
| Replace, delete or indent a long block without repeating it | read_lines, then replace_lines with its revision |
| Move or copy code, also to a new file | read_lines with outline, then move_lines with its revision |
| Look before writing | validate_patch, then apply_patch with the preview_id alone |
| Take a write back | revert_patch with its change_id, or with since (an id, or a time such as 10m) for all from then on; add mine to leave other agents' work alone |
| Be able to undo a script or a shell command | checkpoint first; then revert_patch with checkpoint makes every file what it was, whoever changed it; files that git ignores are not kept |
| Take back a part | revert_patch with file_path, a file or a folder; add hunks for some hunks of that file in patch_history's diff |
| See what was written | patch_history; with file_path and line, the change that wrote that line |
| Hand a change to a person | generate_patch |
| Summarise someone's patch | inspect_patch |
| Leave a visible copy beside a file | backup_file, restore_backup |

## Writing a patch

    --- a/src/shop.py
    +++ b/src/shop.py
    @@ def total(items):
         subtotal = sum(item.price for item in items)
    -    return subtotal
    +    return round(subtotal, 2)
    --- /dev/null
    +++ b/NEWS.md
    @@
    +Totals are rounded.

- Put every file of one change in one patch. It lands whole or not at all.
- Start each line with a space, "-" or "+". A new line without its "+" makes the hunk fail.
- Copy removed lines exactly. Context must tell this place from all others.
- After "@@", name the function or section that the change is in. Numbers are optional.
- A hunk with no context needs its right line number.
- All hunks of a file describe it as it is now, and no two may change the same line.
- To rename, write "diff --git a/OLD b/NEW", "rename from OLD" and "rename to NEW".
- A comment such as "... rest unchanged ..." is written to the file like any other line.

## Rewriting a whole file

Delete it and add it again in one patch. You need not list the old lines, and the file keeps its mode.

    *** Begin Patch
    *** Delete File: config.ini
    *** Add File: config.ini
    +[server]
    +port = 8080
    *** End Patch

## Editing without retyping

To rename, preview the replacement, read the lines that it shows, and give apply_patch the preview_id. Narrow it with
whole_word, glob or a longer text if it takes too much.

    find_files {"search":"pay","replace":"checkout","whole_word":true,"glob":"*.py"}

To move a class, take its range from the outline. Then mend the imports with a patch.

    move_lines {"file_path":"shop.py","revision":"REVISION","start_line":4,"end_line":5,"to_file":"cart.py","insert_after":0}

To wrap a block, indent it and insert a line at each end, in one call. All numbers are those that you read.

    replace_lines {"file_path":"shop.py","revision":"REVISION","edits":[{"insert_after":1,"content":"    try:"},{"start_line":2,"end_line":2,"indent":1},{"insert_after":2,"content":"    finally:\\n        close()"}]}

## After a refusal

Nothing has changed. Every failed hunk is in files[].hunks[], with its reason.

| cause | Next step |
|---|---|
| not_found | nearest.text holds the file's real lines, and difference.marked shows [-yours-]{+the file's+}. Check that they are the code you mean, and copy them. With no nearest, the code is not in that file. |
| ambiguous | Start the hunk with "@@ -N +N @@", where N is a line from places. Or add context that only one place has. |
| already_applied | Leave the hunk out. To add a true duplicate, give right numbers and counts, and set strict. |
| overlap | Join the two hunks. |
| file_exists | Patch the file, or rewrite it as above. |
| stale_revision | The file changed. Read it again. |
| conflict | Later edits touch the lines that you would revert. Use since, or patch by hand. force overwrites those edits, which may be someone else's. |

If the refusal has an amend_id, call apply_patch with it and only the mended hunks, under their file headers. They take the
place of all that failed, and land with the rest. An empty patch drops the failed hunks. Without an amend_id, send the
whole patch again.

## After an offer

An offer is a refusal that also says what would land if some guesses are right. Each guess names the hunk, the function,
what you wrote and what the file has. Code is full of look-alikes, so read each one, and offer.diff, before you accept.
Where only the hunks that take a guess are shown, that is offer.diff_excerpt. Accepting lands the others too.

- Accept, with apply_patch and offer.preview_id alone, if it is the place that you meant and you only misremembered a detail.
- Do not accept if it names another function or test than yours, or if the file's line has other values, names or
  arguments than the code that you meant to change. Your target may be gone. Read the file.
- Do not accept if your new lines rely on a line that the file lacks.

## After a success

A diff or diff_excerpt in the result shows what really changed where the patch was not exact. A syntax, placeholder or secret warning
means that the edit landed and is probably wrong: mend it, or revert it. A changed warning quotes what someone
else has edited close by: check that your new lines still work with it.
`;
