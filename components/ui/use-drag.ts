import { type CSSProperties, type SyntheticEvent, useRef, useState } from 'react';
import type { MouseHandlerDataParam } from 'recharts';
import type { TimeChartProps } from './time-chart-props';

type Handler = (pointer: MouseHandlerDataParam, event: SyntheticEvent) => void;

interface Drag {
  /** The times that are being selected, earliest first. */
  span?: [number, number];
  handlers: Partial<Record<'onMouseDown' | 'onMouseMove' | 'onMouseUp' | 'onMouseLeave' | 'onClick', Handler>> & {
    style?: CSSProperties;
  };
}

/** Dragging the mouse across a chart selects its times, and a click picks one. A drag that leaves the chart ends at its edge. */
export function useDrag(onSelect: TimeChartProps['onZoom'], onPick: TimeChartProps['onPick']): Drag {
  const [ends, setEnds] = useState<[number, number]>();
  // Not in the state, because drawing the chart again between the press and the release would lose the click.
  const pressed = useRef<number>(undefined);
  const wasDragged = useRef(false);
  const tapped = useRef<number>(undefined);
  const span = ends && ends[0] !== ends[1] ? (ends.toSorted((a, b) => a - b) as [number, number]) : undefined;

  function finish(): void {
    pressed.current = undefined;
    setEnds(undefined);
    wasDragged.current = span !== undefined;
    if (span) onSelect!(...span);
  }

  const pick: Handler = ({ activeLabel: time }, { target, nativeEvent }) => {
    if (typeof time !== 'number' || wasDragged.current) return;
    const { pointerType, clientY } = nativeEvent as PointerEvent;
    // A finger cannot hover, so its first tap only shows the point's figures.
    const isFirstTap = pointerType === 'touch' && tapped.current !== time;
    tapped.current = time;
    if (!isFirstTap) onPick!(time, nearestLine(target as Element, clientY));
  };

  const dragging: Drag['handlers'] = {
    style: { cursor: 'crosshair', userSelect: 'none' },
    onMouseDown: ({ activeLabel: time }) => typeof time === 'number' && (pressed.current = time),
    onMouseMove({ activeLabel: time }) {
      const from = pressed.current;
      if (from !== undefined && typeof time === 'number' && (ends || time !== from)) setEnds([from, time]);
    },
    onMouseUp: finish,
    onMouseLeave: finish,
  };
  return {
    span,
    handlers: { ...(onPick && { onClick: pick, style: { cursor: 'pointer' } }), ...(onSelect && dragging) },
  };
}

/** Each line has a dot at the time that is pointed at. */
function nearestLine(clicked: Element, y: number): number | undefined {
  const dots = [...(clicked.closest('figure')?.querySelectorAll('circle[class*="series-"]') ?? [])];
  const distanceOf = (dot: Element): number => Math.abs(dot.getBoundingClientRect().y - y);
  const [nearest] = dots.sort((a, b) => distanceOf(a) - distanceOf(b));
  return nearest && Number(/series-(\d+)/.exec(nearest.getAttribute('class')!)![1]);
}
