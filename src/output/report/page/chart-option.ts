/** What a chart shows, and the ECharts option that draws it with the page's common axes, legend and tooltip. */
import type { BarSeriesOption, LineSeriesOption } from 'echarts/charts';
import type { EChartsCoreOption } from 'echarts/core';
import { element } from './dom.js';
import { formatBrief, formatNumber, formatQuantity, formatTick, type ScaledUnit, scaledUnit } from './format.js';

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
  /** Horizontal bars also show their values. */
  horizontal?: boolean;
  /** Bars are stacked. */
  series: Series[];
  /** Shown in place of a chart that would be blank. */
  blank?: string;
}

/** Of an axis: about a pixel. */
const NEGLIGIBLE_SHARE = 0.005;
/** The room for a legend or for an axis's labels, in the narrowest card of two abreast. */
const WIDTH_PX = 480;
const CHARACTER_PX = 6.5;
const AXIS_NAME = { nameLocation: 'middle', nameGap: 28 };

export function chartOption(chart: Chart): EChartsCoreOption {
  const { categories, series, horizontal } = chart;
  const { low, high } = extent(series);
  // A logarithmic axis must also show values far below its largest.
  const unit = scaledUnit(Math.max(-low, high) / (chart.scale === 'log' ? 1000 : 1), chart.unit);
  const axes = [categoryAxis(chart), valueAxis(chart, unit)];
  const label = {
    show: true,
    position: 'right',
    formatter: ({ value }: { value: number }) => formatQuantity(value, chart.unit, formatBrief),
  };
  const hasLegend = series.length > 1;
  return {
    animation: false,
    grid: {
      left: 4,
      right: horizontal ? 80 : 12,
      top: hasLegend ? legendHeight(series) : 12,
      bottom: 4,
      outerBoundsMode: 'same',
    },
    legend: { show: hasLegend, top: 0, left: 0, itemWidth: 16, itemHeight: 10, data: series.map(legendItem) },
    tooltip: {
      trigger: 'axis',
      confine: true,
      formatter: (points: { dataIndex: number }[]) => tooltip(chart, points[0].dataIndex, unit),
    },
    xAxis: axes[horizontal ? 1 : 0],
    yAxis: axes[horizontal ? 0 : 1],
    series: series
      .flatMap((one) => seriesOptions(one, categories.labels.length))
      .map((option) => (horizontal ? { ...option, label } : option)),
  };
}

function categoryAxis({ categories: { name, labels }, horizontal }: Chart): object {
  return {
    type: 'category',
    data: labels,
    name,
    ...AXIS_NAME,
    inverse: horizontal,
    axisTick: { show: false },
    axisLabel: horizontal ? { interval: 0 } : { hideOverlap: true, interval: labelStep(labels) - 1 },
  };
}

function valueAxis({ scale, series }: Chart, unit: ScaledUnit): object {
  const { low, high } = extent(series);
  return {
    type: scale === 'log' ? 'log' : 'value',
    scale: scale === 'fitted',
    // A sliver below 0 would otherwise take a whole division of the axis.
    min: !scale && -low < NEGLIGIBLE_SHARE * high ? 0 : undefined,
    name: scale === 'log' ? `${unit.name} (log scale)` : unit.name,
    ...AXIS_NAME,
    axisLabel: { hideOverlap: true, formatter: (value: number) => formatTick(value / unit.size) },
  };
}

/** The range of the values drawn, with 0. */
function extent(series: readonly Series[]): { low: number; high: number } {
  const values = series.flatMap((one) => (one.kind === 'band' ? [...one.low, ...one.high] : one.values));
  const reach = (pick: typeof Math.min): number => values.reduce((most: number, value) => pick(most, value ?? 0), 0);
  return { low: reach(Math.min), high: reach(Math.max) };
}

/** Every how many categories a label fits. */
function labelStep(labels: readonly string[]): number {
  return Math.ceil((labels.length * (16 + CHARACTER_PX * (labels.at(-1)?.length ?? 0))) / WIDTH_PX);
}

/** Leaves room for the legend to wrap. */
function legendHeight(series: readonly Series[]): number {
  const width = series.reduce((sum, { name }) => sum + 34 + CHARACTER_PX * name.length, 0);
  return 16 + 22 * Math.ceil(width / WIDTH_PX);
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

function tooltip({ categories, series }: Chart, index: number, unit: ScaledUnit): HTMLElement {
  const lines = series.flatMap((one) => {
    const values = one.kind === 'band' ? [one.low[index], one.high[index]] : [one.values[index]];
    const text = values.flatMap((value) => (value === null ? [] : formatNumber(value / unit.size))).join(' to ');
    return text ? element('div', '', `${one.name}: ${text} ${unit.name}`) : [];
  });
  return element('div', '', element('strong', '', categories.labels[index]), ...lines);
}
