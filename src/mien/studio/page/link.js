// The websocket to the server: requests go as JSON, and packets come back (see jobs/viewer/packet.py).

const ARRAYS = { float32: Float32Array, float16: Uint16Array, uint32: Uint32Array, uint8: Uint8Array };

function unpacked(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  const text = new TextDecoder().decode(new Uint8Array(buffer, 4, length));
  return JSON.parse(text, (_, value) => {
    if (!Array.isArray(value?.$array)) return value;
    const [kind, start, count] = value.$array;
    return new ARRAYS[kind](buffer, 4 + length + start, count);
  });
}

export class Link {
  #socket = new WebSocket(`ws://${location.host}/socket`);
  #listeners = [];

  constructor() {
    this.#socket.binaryType = "arraybuffer";
    this.#socket.onmessage = ({ data }) => this.#tell(unpacked(data));
    this.#socket.onclose = () => this.#tell({ type: "closed" });
  }

  on(type, listener) {
    this.#listeners.push([type, listener]);
  }

  send(request) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(request));
  }

  #tell(message) {
    for (const [type, listener] of [...this.#listeners]) if (type === message.type) listener(message);
  }
}
