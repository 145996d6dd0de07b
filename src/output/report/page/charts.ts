/** Charts in cards, with the page's common axes, legend and tooltip. */
import { BarChart, type BarSeriesOption, LineChart, type LineSeriesOption } from 'echarts/charts';
import { GridComponent, LegendComponent, TooltipComponent } from 'echarts/components';
import * as echarts from 'echarts/core';
import { SVGRenderer } from 'echarts/renderers';
import { element } from './dom.js';
import { formatNumber, formatTick, scaledUnit } from './format.js';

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

export type Series = { name: string; color: string } & (
  | { kind: 'line' | 'dashed' | 'points' | 'bars'; values: (number | null)[] }
  | { kind: 'band'; low: number[]; high: number[]; opacity: number }
);

export interface Chart {
  title: string;
  caption: string;
  /** The axis of stages, iterations or ranks. */
  categories: { name: string; labels: string[] };
  unit: string;
  /** By default the axis of values includes 0. */
  scale?: 'fitted' | 'log';
  horizontal?: boolean;
  /** Bars are stacked. */
  series: Series[];
  /** Shown in place of a chart that would be blank. */
  blank?: string;
}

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

function chartOption(chart: Chart): echarts.EChartsCoreOption {
  const { categories, series, horizontal } = chart;
  const largest = series
    .flatMap((one) => (one.kind === 'band' ? one.high : one.values))
    .reduce((most: number, value) => Math.max(most, Math.abs(value ?? 0)), 0);
  const unit = scaledUnit(chart.scale === 'log' ? largest / 1000 : largest, chart.unit);
  const categoryAxis = {
    type: 'category',
    data: categories.labels,
    name: categories.name,
    nameLocation: 'middle',
    nameGap: 28,
    inverse: horizontal,
    boundaryGap: categories.labels.length === 1 || series.some(({ kind }) => kind === 'bars'),
    axisLabel: horizontal ? { interval: 0 } : { hideOverlap: true, textMargin: [0, 8] },
  };
  const valueAxis = {
    type: chart.scale === 'log' ? 'log' : 'value',
    scale: chart.scale === 'fitted',
    name: chart.scale === 'log' ? `${unit.name} (log scale)` : unit.name,
    nameLocation: 'middle',
    nameGap: 28,
    axisLabel: { hideOverlap: true, formatter: (value: number) => formatTick(value / unit.size) },
  };
  const hasLegend = series.length > 1;
  return {
    animation: false,
    grid: { left: 4, right: 12, top: hasLegend ? legendHeight(series) : 12, bottom: 4, outerBoundsMode: 'same' },
    legend: { show: hasLegend, top: 0, left: 0, itemWidth: 16, itemHeight: 10, data: series.map(legendItem) },
    tooltip: {
      trigger: 'axis',
      confine: true,
      formatter: (points: { dataIndex: number }[]) => tooltip(chart, points[0].dataIndex, unit),
    },
    xAxis: horizontal ? valueAxis : categoryAxis,
    yAxis: horizontal ? categoryAxis : valueAxis,
    series: series.flatMap((one) => seriesOptions(one, categories.labels.length)),
  };
}

/** Leaves room for the legend to wrap in the narrowest card of two abreast. */
function legendHeight(series: readonly Series[]): number {
  const width = series.reduce((sum, { name }) => sum + 34 + 6.5 * name.length, 0);
  return 16 + 22 * Math.ceil(width / 480);
}

function legendItem(series: Series): object {
  const { name, color, kind } = series;
  if (kind === 'band') return { name, icon: 'roundRect', itemStyle: { color, opacity: series.opacity + 0.1 } };
  return kind === 'line' || kind === 'dashed' ? { name, itemStyle: { opacity: 0 } } : { name };
}

function seriesOptions(series: Series, points: number): (LineSeriesOption | BarSeriesOption)[] {
  const { name, color } = series;
  const line = { type: 'line', name, color, showSymbol: points === 1 } as const;
  switch (series.kind) {
    case 'bars':
      return [{ type: 'bar', name, color, data: series.values, stack: 'bars', barMaxWidth: 44 }];
    case 'points':
      return [
        {
          ...line,
          data: series.values,
          showSymbol: true,
          showAllSymbol: true,
          symbol: 'diamond',
          symbolSize: 9,
          connectNulls: true,
        },
      ];
    case 'band': {
      // A band is its width stacked on an invisible line.
      const edge = { ...line, stack: name, stackStrategy: 'all', symbol: 'none', lineStyle: { width: 0 } } as const;
      const width = series.high.map((high, index) => high - series.low[index]);
      return [
        { ...edge, data: series.low },
        { ...edge, data: width, areaStyle: { opacity: series.opacity } },
      ];
    }
    default:
      return [{ ...line, data: series.values, z: 3, lineStyle: { type: series.kind === 'line' ? 'solid' : 'dashed' } }];
  }
}

function tooltip({ categories, series }: Chart, index: number, unit: { size: number; name: string }): HTMLElement {
  const lines = series.flatMap((one) => {
    const values = one.kind === 'band' ? [one.low[index], one.high[index]] : [one.values[index]];
    const text = values.flatMap((value) => (value === null ? [] : formatNumber(value / unit.size))).join(' to ');
    return text ? element('div', '', `${one.name}: ${text} ${unit.name}`) : [];
  });
  return element('div', '', element('strong', '', categories.labels[index]), ...lines);
}
