// Files and folders dropped anywhere on the page join the file input.
"use strict";
{
  const MOST_FILES = 1000;
  const form = document.getElementById("upload");
  const input = form.querySelector("input[type=file]");
  const zone = form.querySelector(".drop-zone");
  const bar = form.querySelector("progress");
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

  function showSending(sending, text) {
    bar.hidden = !sending;
    form.querySelector("button").disabled = sending;
    chosen.textContent = text;
  }

  // Sent by script, because a form does not tell how far gigabytes have come.
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const request = new XMLHttpRequest();
    request.open("POST", form.action);
    request.responseType = "document";
    request.upload.onprogress = ({ loaded, total }) => (bar.value = loaded / total);
    request.onloadend = () => {
      const reason = request.response?.querySelector("[role=alert]")?.textContent;
      if (request.status !== 200 || request.responseURL === form.action) {
        return showSending(false, reason ?? "The upload did not arrive. Try again: a file that is already here adds nothing.");
      }
      showSending(false, "Uploaded.");
      location.assign(request.responseURL);
    };
    request.send(new FormData(form));
    showSending(true, "Uploading. Keep this page open until it changes.");
  });
}
