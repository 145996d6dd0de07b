/** Puts charts on the page, each in a card with its title and caption. */
import { BarChart, LineChart } from 'echarts/charts';
import { GridComponent, LegendComponent, TooltipComponent } from 'echarts/components';
import * as echarts from 'echarts/core';
import { SVGRenderer } from 'echarts/renderers';
import { type Chart, chartOption } from './chart-option.js';
import { element } from './dom.js';

echarts.use([BarChart, LineChart, GridComponent, LegendComponent, TooltipComponent, SVGRenderer]);

/** Okabe and Ito's palette, which colour-blind readers can tell apart, and a grey. */
export const COLORS = {
  blue: '#0072b2',
  orange: '#e69f00',
  green: '#009e73',
  red: '#d55e00',
  purple: '#cc79a7',
  sky: '#56b4e9',
  grey: '#9aa5b1',
  black: '#1f2933',
};

const resizer = new ResizeObserver((entries) => {
  for (const { target } of entries) echarts.getInstanceByDom(target as HTMLElement)?.resize();
});

/** Replaces the charts of a grid. */
export function drawCharts(cards: HTMLElement, charts: readonly Chart[]): void {
  for (const old of Array.from(cards.querySelectorAll<HTMLElement>('.chart'))) {
    resizer.unobserve(old);
    echarts.dispose(old);
  }
  const areas = charts.map(({ blank }) => (blank ? element('p', 'chart blank', blank) : element('div', 'chart')));
  cards.replaceChildren(
    ...charts.map(({ title, caption }, index) =>
      element(
        'figure',
        '',
        element('figcaption', '', element('h3', '', title), element('p', '', caption)),
        areas[index],
      ),
    ),
  );
  charts.forEach((chart, index) => {
    if (chart.blank) return;
    echarts.init(areas[index], null, { renderer: 'svg' }).setOption(chartOption(chart));
    resizer.observe(areas[index]);
  });
}
