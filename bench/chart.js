const [LEFT, SCALE, ROW, TOP] = [290, 130, 24, 44];

/** Returns an SVG chart with one bar for each ratio. */
export function drawChart(rows) {
  const bottom = TOP + rows.length * ROW;
  const width = LEFT + SCALE * Math.max(...rows.map(({ ratio }) => ratio)) + 60;
  const text = (x, y, words, anchor = 'start') =>
    `<text x="${Math.round(x)}" y="${y}" text-anchor="${anchor}">${words}</text>`;
  const bars = rows.flatMap(({ name, against, ratio }, index) => {
    const y = TOP + index * ROW;
    return [
      text(LEFT - 8, y + 13, `${name} / ${against}`, 'end'),
      `<rect x="${LEFT}" y="${y}" width="${Math.round(ratio * SCALE)}" height="17" fill="#7aa6d6"/>`,
      text(LEFT + 6, y + 13, ratio.toFixed(2)),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${Math.round(width)}" height="${bottom + 26}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="white"/>',
    text(12, 24, "arctee's time as a multiple of the baseline's (shorter is faster)"),
    ...bars,
    `<path d="M${LEFT + SCALE} ${TOP - 6}V${bottom}" stroke="black" stroke-dasharray="3"/>`,
    text(LEFT + SCALE, bottom + 16, 'baseline', 'middle'),
    '</svg>\n',
  ].join('\n');
}
