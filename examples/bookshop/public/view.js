export const money = (cents) => (cents / 100).toLocaleString('en-US', { style: 'currency', currency: 'USD' });

export const copies = (stock) => (stock > 0 ? `${stock} in stock` : 'Sold out');

export const fromTemplate = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);

/** Puts each value into the element with that `data-field`, as text and never as markup. */
export function fill(element, fields) {
  for (const [name, text] of Object.entries(fields)) element.querySelector(`[data-field="${name}"]`).textContent = text;
}

/** Shows the outcome of a form below it. */
export function say(form, text, { problem = false } = {}) {
  form.elements.result.textContent = text;
  form.elements.result.classList.toggle('problem', problem);
}

export function showConnection(indicator, live) {
  indicator.textContent = live ? 'Live' : 'Reconnecting';
  indicator.classList.toggle('live', live);
}
