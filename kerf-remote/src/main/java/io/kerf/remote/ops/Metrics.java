package io.kerf.remote.ops;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.kerf.text.Failures;
import io.prometheus.metrics.core.metrics.Counter;
import io.prometheus.metrics.core.metrics.GaugeWithCallback;
import io.prometheus.metrics.core.metrics.Histogram;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** A process's Prometheus metrics, and the HTTP endpoint that shows them. Thread-safe. */
public final class Metrics implements Closeable {
    private final PrometheusRegistry registry = new PrometheusRegistry();
    private final Counter calls = counter("kerf_calls_total", "Calls by how they ended.", "method", "outcome");
    private final Counter received = counter("kerf_received_bytes_total", "Bytes of served requests.", "method");
    private final Counter sent = counter("kerf_sent_bytes_total", "Bytes of replies.", "method");
    private final Histogram seconds = Histogram.builder()
            .name("kerf_call_seconds")
            .help("Time from a call's start to its reply.")
            .labelNames("method")
            .classicOnly()
            .withoutExemplars()
            .register(registry);
    private @Nullable HttpServer endpoint;

    public Metrics() {
        Runtime runtime = Runtime.getRuntime();
        gauge("kerf_heap_bytes", "Java heap in use.", () -> runtime.totalMemory() - runtime.freeMemory());
    }

    /** For the kinds of metric that have no method here. */
    public PrometheusRegistry registry() {
        return registry;
    }

    public Counter counter(String name, String help, String... labels) {
        return Counter.builder()
                .name(name)
                .help(help)
                .labelNames(labels)
                .withoutExemplars()
                .register(registry);
    }

    public void gauge(String name, String help, DoubleSupplier value) {
        GaugeWithCallback.builder()
                .name(name)
                .help(help)
                .callback(callback -> callback.call(value.getAsDouble()))
                .register(registry);
    }

    public void recordCall(String method, String outcome, long nanos, long receivedBytes, long sentBytes) {
        calls.labelValues(method, outcome).inc();
        seconds.labelValues(method).observe(nanos / 1e9);
        received.labelValues(method).inc(receivedBytes);
        sent.labelValues(method).inc(sentBytes);
    }

    /** The metrics in Prometheus's text format. */
    public byte[] scrape() throws IOException {
        var text = new ByteArrayOutputStream();
        PrometheusTextFormatWriter.create().write(text, registry.scrape());
        return text.toByteArray();
    }

    /** Serves /metrics in plain HTTP to anyone who can connect, and returns its URL. */
    public synchronized String serve(InetSocketAddress address) throws IOException {
        HttpServer server;
        try {
            server = HttpServer.create(address, 0, "/metrics", this::answer);
        } catch (IOException failure) {
            throw new IOException(
                    "cannot serve metrics on port " + address.getPort() + ": " + Failures.reason(failure), failure);
        }
        server.setExecutor(Thread::startVirtualThread);
        server.start();
        endpoint = server;
        String host = address.getHostString();
        return "http://" + (host.contains(":") ? "[" + host + "]" : host) + ":"
                + server.getAddress().getPort() + "/metrics";
    }

    @Override
    public synchronized void close() {
        if (endpoint != null) {
            endpoint.stop(0);
        }
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            byte[] body = scrape();
            exchange.getResponseHeaders().set("Content-Type", PrometheusTextFormatWriter.CONTENT_TYPE);
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
        }
    }
}
