import { api } from './api.js';
import { copies, fill, fromTemplate, money, say } from './view.js';

/** Lists the books in the order form, and places its orders. */
export function openShelf(form) {
  const list = form.querySelector('ul');
  const button = form.querySelector('button');
  const rows = new Map();
  let loading = false;
  let stale = false;

  // Rows change in place, so that a refresh keeps the focus and what was typed.
  function show({ id, title, author, year, priceCents, stock }) {
    if (!rows.has(id)) rows.set(id, list.appendChild(fromTemplate('book-row')));
    const row = rows.get(id);
    const [initial] = title.replace(/^The (?=.)/, '');
    fill(row, { initial, title, byline: `${author.name}, ${year}`, price: money(priceCents), stock: copies(stock) });
    row.style.setProperty('--hue', (id * 137) % 360);
    const input = row.querySelector('input');
    input.setAttribute('aria-label', `Copies of ${title}`);
    input.disabled = stock === 0 && !input.value;
  }

  /** Calls that come while it loads share one more request. */
  async function refresh() {
    stale = true;
    if (loading) return;
    loading = true;
    try {
      while (stale) {
        stale = false;
        const { data: books } = await api('/books?include=author&perPage=100');
        books.forEach(show);
        for (const [id, row] of rows) if (!books.some((book) => book.id === id) && rows.delete(id)) row.remove();
      }
    } catch (error) {
      // Stock that is a little old is no harm, and the next order or reconnect brings another try.
      if (rows.size === 0) say(form, error.message, { problem: true });
    } finally {
      loading = false;
    }
  }

  async function placeOrder() {
    const items = [...rows]
      .map(([bookId, row]) => ({ bookId, quantity: row.querySelector('input').valueAsNumber }))
      .filter(({ quantity }) => quantity > 0);
    if (items.length === 0) throw new Error('Choose at least one book.');
    const order = await api('/orders', { email: form.elements.email.value, items });
    for (const input of list.querySelectorAll('input')) input.value = '';
    say(form, `Thank you. Order #${order.id} comes to ${money(order.totalCents)}.`);
  }

  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    button.disabled = true;
    await placeOrder().catch((error) => say(form, error.message, { problem: true }));
    button.disabled = false;
    await refresh();
  });

  void refresh();
  return { refresh };
}
