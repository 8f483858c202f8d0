/** Playback with a plain synthesised tone, from the chosen note or the top of the page. */

import { box, button, element } from "../dom.js";
import { drafted } from "../drafts.js";
import { mark } from "../engraved.js";

const AHEAD_SECONDS = 0.4;

/** @type {(audio: AudioContext, output: AudioNode, midi: number, start: number, length: number) => void} */
function sound(audio, output, midi, start, length) {
  const frequency = 440 * 2 ** ((midi - 69) / 12);
  const tone = new OscillatorNode(audio, { type: "triangle", frequency });
  const level = new GainNode(audio, { gain: 0 });
  level.gain.setTargetAtTime(0.16, start, 0.004);
  level.gain.setTargetAtTime(0.04, start + 0.03, 0.5);
  level.gain.setTargetAtTime(0, start + Math.max(length, 0.06), 0.03);
  tone.connect(level).connect(output);
  tone.start(start);
  tone.stop(start + length + 0.3);
}

/**
 * @param {import("./desk.js").Desk} desk
 * @param {import("./panel.js").Panel} panel
 */
export function playButton(desk, panel) {
  const { frame: sheet, score } = desk;
  const tempo = drafted(`tempo ${desk.id}`, element("input", { type: "number", min: "20", max: "300", value: "100" }));
  tempo.title = tempo.ariaLabel = "Quarters a minute";
  /** @type {(() => void) | null} */
  let stop = null;
  const play = () => {
    const audio = new AudioContext();
    const output = new DynamicsCompressorNode(audio);
    output.connect(audio.destination);
    const from = panel.onset ?? desk.page.onset;
    const pace = 60 / Math.max(Number(tempo.value), 20);
    const notes = score.notes.filter((note) => note.onset >= from);
    const end = notes.reduce((time, note) => Math.max(time, note.onset + note.duration), from);
    let next = 0;
    const timer = setInterval(() => {
      const now = from + (audio.currentTime - 0.1) / pace;
      for (; next < notes.length && notes[next].onset < now + AHEAD_SECONDS / pace; next++) {
        const { midi, onset, duration } = notes[next];
        sound(audio, output, midi, 0.1 + (onset - from) * pace, duration * pace);
      }
      const heard = notes.slice(Math.max(next - 100, 0), next).filter((n) => n.onset <= now && now < n.onset + n.duration);
      mark(sheet, heard.map((note) => note.id), "playing");
      if (now > end || !sheet.isConnected) stop?.();
    }, 60);
    toggle.textContent = "Stop";
    stop = () => {
      clearInterval(timer);
      audio.close();
      mark(sheet, [], "playing");
      stop = null;
      toggle.textContent = "Play";
    };
  };
  const toggle = button("Play", () => (stop ?? play)());
  return box("row player", element("span", { className: "faint", ariaHidden: "true" }, "Tempo"), tempo, toggle);
}
