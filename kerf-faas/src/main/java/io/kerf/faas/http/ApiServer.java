package io.kerf.faas.http;

import com.sun.net.httpserver.HttpServer;
import io.kerf.faas.FaasException;
import io.kerf.faas.FaasException.Kind;
import io.kerf.faas.control.ActionStore;
import io.kerf.faas.control.Controller;
import io.kerf.faas.state.Records;
import io.kerf.text.Failures;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Serves OpenWhisk's API, Kerf's own under {@code /kerf/v1}, the metrics and the status page, all to tenants only. */
public final class ApiServer implements AutoCloseable {
    private static final int BACKLOG = 1024;

    private final Tenants tenants;
    private final Routes routes;
    private final Consumer<String> warnings;
    private final HttpServer server;

    /** Platform threads, since a request blocks in system calls. */
    private final ExecutorService threads = Executors.newCachedThreadPool(
            Thread.ofPlatform().name("kerf-api-", 0).daemon().factory());

    /** One thread samples memory, so that the other is always free to answer callers that have waited enough. */
    private final ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(
            2, Thread.ofPlatform().name("kerf-api-timer-", 0).daemon().factory());

    static {
        // Headers and body are written apart, and Nagle's algorithm would hold the body back for 40 ms.
        System.setProperty("sun.net.httpserver.nodelay", "true");
        System.setProperty("sun.net.httpserver.maxReqTime", "60");
        // A client that is still sending a refused body would otherwise miss the answer.
        System.setProperty("sun.net.httpserver.drainAmount", Integer.toString(4 * ActionRoutes.MAX_BODY_BYTES));
    }

    /**
     * Starts to listen.
     *
     * @param keys where the tenants that are added through the API are kept
     * @param authFile the other tenants, of which the first is the operator
     */
    @SuppressWarnings("FutureReturnValueIgnored")
    public ApiServer(
            InetSocketAddress address,
            Controller controller,
            ActionStore actions,
            Records keys,
            List<Credentials> authFile,
            InstantSource clock,
            Consumer<String> warnings)
            throws IOException {
        this.warnings = warnings;
        tenants = new Tenants(authFile, keys, actions);
        routes = new Routes(
                controller,
                tenants,
                new ActionRoutes(controller, actions, clock),
                new Invoker(controller, actions, clock, timer),
                new Monitor(controller, actions, tenants, clock));
        try {
            server = HttpServer.create(address, BACKLOG);
        } catch (IOException e) {
            throw new IOException(
                    "cannot listen on " + address.getHostString() + ":" + address.getPort() + ": " + e.getMessage(), e);
        }
        timer.setRemoveOnCancelPolicy(true);
        timer.scheduleWithFixedDelay(this::sample, 0, MemoryHistory.STEP.toMillis(), TimeUnit.MILLISECONDS);
        server.createContext("/", exchange -> handle(new Request(exchange)));
        server.setExecutor(threads);
        server.start();
    }

    public InetSocketAddress address() {
        return server.getAddress();
    }

    @Override
    public void close() {
        server.stop(0);
        timer.shutdownNow();
        threads.shutdownNow();
    }

    private void handle(Request request) {
        try {
            request.answer(respond(request));
        } catch (OutOfMemoryError e) {
            request.answer(Response.error(500, "the platform is out of memory"));
            throw e;
        }
    }

    private Response respond(Request request) {
        Optional<Namespace> caller = request.header("Authorization").flatMap(tenants::authenticate);
        if (caller.isEmpty()) {
            return Response.error(401, "the user or key is missing or wrong")
                    .with("WWW-Authenticate", "Basic realm=\"kerf\"");
        }
        // A browser that has shown the status page adds the key to whatever another site makes it send.
        if (!request.method().equals("GET") && request.header("Origin").isPresent()) {
            return Response.error(403, "a web page may not call or change anything");
        }
        try {
            return routes.serve(request, caller.get());
        } catch (Refusal e) {
            return Response.error(e.status(), Failures.reason(e));
        } catch (FaasException e) {
            return Response.error(statusOf(e.kind()), Failures.reason(e));
        } catch (IllegalArgumentException e) {
            return Response.error(400, Failures.reason(e));
        } catch (IOException | RuntimeException e) {
            warnings.accept("a request failed: " + Failures.describe(e));
            return Response.error(500, Failures.describe(e));
        }
    }

    private void sample() {
        try {
            routes.monitor().sample();
        } catch (RuntimeException e) {
            warnings.accept("measuring memory failed: " + Failures.describe(e));
        }
    }

    private static int statusOf(Kind kind) {
        return switch (kind) {
            case INVALID -> 400;
            case NOT_FOUND -> 404;
            case TOO_LARGE -> 413;
            case NO_ROOM -> 429;
            case ACTION_FAILED -> 502;
            case SANDBOX_LOST, AGENT_LOST, PLATFORM_FAILED -> 500;
        };
    }
}
