interface Line {
  item: string;
  cents: number;
}

const bill: Line[] = [
  { item: "Coffee", cents: 320 },
  { item: "Cake", cents: 450 },
];

for (const { item, cents } of bill) {
  const price: string = (cents / 100).toFixed(2);
  printf(html`<p>${item}: <b>€${price}</b></p>`);
}
