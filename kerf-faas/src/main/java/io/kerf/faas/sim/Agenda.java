package io.kerf.faas.sim;

import java.time.Instant;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.PriorityQueue;

/** Virtual time in milliseconds, and what is to happen in it. */
final class Agenda implements InstantSource {
    private final PriorityQueue<Event> events =
            new PriorityQueue<>(Comparator.comparingDouble(Event::at).thenComparingLong(Event::order));
    private double now;
    private long added;

    private record Event(double at, long order, Runnable action) {}

    double now() {
        return now;
    }

    void after(double millis, Runnable action) {
        events.add(new Event(now + millis, added++, action));
    }

    double next() {
        return events.isEmpty() ? Double.POSITIVE_INFINITY : events.element().at;
    }

    void runNext() {
        Event event = events.remove();
        advanceTo(event.at);
        event.action.run();
    }

    void advanceTo(double time) {
        now = Math.max(now, time);
    }

    @Override
    public long millis() {
        return (long) now;
    }

    @Override
    public Instant instant() {
        return Instant.ofEpochMilli(millis());
    }
}
