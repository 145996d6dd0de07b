/** The page's building blocks. Text goes in as text nodes, never as markup, so a name from the case stays a name. */

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function addNotice(text: string): void {
  document.body.append(element('p', 'notice', text));
}

/** Adds a section to the page, and returns the grid for its charts. */
export function addSection(title: string, ...controls: Node[]): HTMLElement {
  const cards = element('div', 'cards');
  document.body.append(element('section', '', element('header', '', element('h2', '', title), ...controls), cards));
  return cards;
}

/** A section whose charts `draw` fills for the item chosen from a list. */
export function addChoiceSection<Item extends { name: string }>(
  title: string,
  items: readonly Item[],
  first: Item,
  draw: (cards: HTMLElement, item: Item) => void,
): void {
  const select = element('select', '', ...items.map(({ name }) => element('option', '', name)));
  select.setAttribute('aria-label', title);
  select.selectedIndex = items.indexOf(first);
  const cards = addSection(title, select);
  select.addEventListener('change', () => draw(cards, items[select.selectedIndex]));
  draw(cards, first);
}
