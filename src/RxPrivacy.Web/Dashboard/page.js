(async () => {
  let shown;
  for (;;) {
    await new Promise(resume => setTimeout(resume, 1000));
    const panels = await fetch("panels", { signal: AbortSignal.timeout(10000) })
      .then(answer => answer.ok ? answer.text() : null)
      .catch(() => null);
    document.getElementById("lost").hidden = panels !== null;
    if (panels !== null && panels !== shown)
      document.querySelector("main").innerHTML = shown = panels;
  }
})();
