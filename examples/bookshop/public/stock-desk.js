import { explain, RETRY_MS } from './api.js';
import { copies, say, showConnection } from './view.js';

/** Sends the form's questions over a WebSocket, and shows the answer to the latest. */
export function openStockDesk(form) {
  const indicator = form.querySelector('.state');
  let socket;
  let lastId = 0;

  function setLive(live) {
    showConnection(indicator, live);
    form.querySelector('button').disabled = !live;
  }

  function answer({ id, data, error }) {
    if (id !== lastId) return;
    if (error) return say(form, explain(error), { problem: true });
    say(
      form,
      data.map(({ title, stock }) => `${title}: ${copies(stock).toLowerCase()}`).join('\n') || 'We have no such book.',
    );
  }

  function connect() {
    socket = new WebSocket(`${location.origin.replace(/^http/, 'ws')}/api/stock`);
    socket.addEventListener('open', () => setLive(true));
    socket.addEventListener('message', ({ data }) => answer(JSON.parse(data)));
    socket.addEventListener('close', () => {
      setLive(false);
      setTimeout(connect, RETRY_MS);
    });
  }

  form.addEventListener('submit', (event) => {
    event.preventDefault();
    say(form, '');
    socket.send(JSON.stringify({ id: ++lastId, event: 'stock', data: { title: form.elements.words.value } }));
  });

  connect();
}
