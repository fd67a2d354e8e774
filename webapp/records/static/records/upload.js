// Files and folders dropped anywhere on the page join the file input.
"use strict";
{
  const MOST_FILES = 1000;
  const form = document.getElementById("upload");
  const input = form.querySelector("input[type=file]");
  const zone = form.querySelector(".drop-zone");
  const chosen = document.getElementById("chosen");

  async function filesIn(entry) {
    if (entry.name.startsWith(".")) return [];
    if (entry.isFile) return [await new Promise((done, fail) => entry.file(done, fail))];
    const reader = entry.createReader();
    const files = [];
    // A folder's entries come a hundred at a time.
    for (let more; (more = await new Promise((done, fail) => reader.readEntries(done, fail))).length; ) {
      files.push(...(await Promise.all(more.map(filesIn))).flat());
    }
    return files;
  }

  function describe() {
    const files = [...input.files];
    const megabytes = files.reduce((sum, file) => sum + file.size, 0) / 1e6;
    const tooMany = files.length > MOST_FILES ? `That is over ${MOST_FILES} files. Pack them in a zip.` : "";
    input.setCustomValidity(tooMany);
    const count = `${files.length} file${files.length === 1 ? "" : "s"}`;
    chosen.textContent = files.length ? `${count}, ${megabytes.toFixed(1)} MB. ${tooMany}` : "";
  }

  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("is-over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("is-over"));
  document.addEventListener("drop", async (event) => {
    event.preventDefault();
    zone.classList.remove("is-over");
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const dropped = items.map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry ? filesIn(entry) : [item.getAsFile()];
    });
    const all = new DataTransfer();
    for (const file of [...input.files, ...(await Promise.all(dropped)).flat()]) all.items.add(file);
    input.files = all.files;
    describe();
  });
  input.addEventListener("change", describe);
  form.addEventListener("submit", () => (chosen.textContent = "Uploading… Keep this page open until it changes."));
}
