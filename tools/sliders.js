// Each frame is named by the positions of the controls, and is fetched when it is first wanted.
{
  const panel = document.currentScript.previousElementSibling;
  const controls = [...panel.querySelectorAll("input, select")];
  const picture = [...panel.previousElementSibling.querySelectorAll("img")].at(-1);
  picture.closest(".cell-output").before(panel);
  panel.hidden = false;
  const show = () => {
    const positions = controls.map((control) => control.selectedIndex ?? control.value);
    for (const slider of panel.querySelectorAll("input")) {
      const text = JSON.parse(slider.dataset.texts)[slider.value];
      slider.nextElementSibling.value = slider.ariaValueText = text;
    }
    picture.src = `${panel.dataset.frames}/${positions.join("-")}.webp`;
  };
  panel.addEventListener("input", show);
  // After Back, a browser may restore the controls and not the picture.
  const state = () => controls.map((control) => control.value).join();
  const first = state();
  window.addEventListener("pageshow", () => setTimeout(() => state() === first || show()));
}
