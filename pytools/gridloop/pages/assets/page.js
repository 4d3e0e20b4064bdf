const config = { responsive: true, displaylogo: false, showSendToCloud: false, toImageButtonOptions: { format: "svg" } };

// In a sweep's report, a click on a point shows the command that repeats its run.
function showCommand(plot, run) {
  const command = JSON.parse(document.getElementById("commands")?.textContent ?? "{}")[run];
  if (!command) return;
  const figure = plot.parentElement;
  (figure.querySelector("pre") ?? figure.appendChild(document.createElement("pre"))).textContent = command;
}

// Draws each visible figure from the JSON that follows it, one at a time, so that the page responds meanwhile.
async function drawVisible() {
  for (const plot of document.querySelectorAll(".plot")) {
    if (plot.data || plot.closest("details:not([open])")) continue;
    const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
    await Plotly.newPlot(plot, data, layout, config);
    plot.on("plotly_click", ({ points }) => showCommand(plot, points[0].customdata));
    await new Promise((resume) => setTimeout(resume));
  }
}

document.addEventListener("toggle", drawVisible, true);
drawVisible();
