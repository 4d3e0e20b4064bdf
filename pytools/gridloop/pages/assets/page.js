const config = { responsive: true, displaylogo: false, showSendToCloud: false, toImageButtonOptions: { format: "svg" } };

// Draws each visible figure from the JSON that follows it, one at a time, so that the page responds meanwhile.
async function drawVisible() {
  for (const plot of document.querySelectorAll(".plot")) {
    if (plot.data || plot.closest("details:not([open])")) continue;
    const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
    await Plotly.newPlot(plot, data, layout, config);
    plot.on("plotly_click", ({ points }) =>
      plot.dispatchEvent(new CustomEvent("pointclick", { bubbles: true, detail: points[0].customdata })),
    );
    await new Promise((resume) => setTimeout(resume));
  }
}

document.addEventListener("toggle", drawVisible, true);
drawVisible();
