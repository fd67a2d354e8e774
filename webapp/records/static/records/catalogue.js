// The lasso and the calendar fill in the filter, so that a selection is always an address.
"use strict";
{
  const MOST_CORNERS = 60;
  const filter = document.getElementById("filter");

  function narrow(fields) {
    const address = new URL(location.href);
    address.searchParams.delete("page");
    for (const [name, value] of Object.entries(fields)) address.searchParams.set(name, value);
    location.assign(address);
  }

  function outline({ lassoPoints, range }) {
    const { x, y } = lassoPoints ?? {
      x: [range.x[0], range.x[1], range.x[1], range.x[0]],
      y: [range.y[0], range.y[0], range.y[1], range.y[1]],
    };
    const stride = Math.ceil(x.length / MOST_CORNERS);
    return x.flatMap((_, at) => (at % stride ? [] : [x[at].toFixed(2), y[at].toFixed(2)]));
  }

  document.addEventListener("chart:drawn", ({ target: chart }) => {
    if (chart.closest("#curve")) {
      chart.on("plotly_selected", (selected) => {
        const corners = selected?.lassoPoints || selected?.range ? outline(selected) : [];
        if (corners.length >= 6) narrow({ region: corners.join(",") });
      });
    } else if (chart.closest("#coverage")) {
      chart.on("plotly_click", ({ points: [{ customdata: day }] }) => narrow({ date_from: day, date_to: day }));
    }
  });

  filter?.addEventListener("formdata", ({ formData }) => {
    for (const [name, value] of [...formData]) if (!value) formData.delete(name);
  });

  // On the window, so that it runs after "tick all" has done its work.
  addEventListener("change", () => {
    const scope = document.getElementById("scope");
    const ticked = document.querySelectorAll("input[name=ids]:checked").length;
    if (scope) scope.textContent = ticked ? `With the ${ticked} ticked:` : scope.dataset.all;
  });
}
