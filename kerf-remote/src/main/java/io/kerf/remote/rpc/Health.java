package io.kerf.remote.rpc;

import java.util.Set;
import java.util.function.BooleanSupplier;

/** gRPC's standard health service. Its two messages have one protobuf field each. */
final class Health {
    private static final int SERVICE_FIELD = 0x0A;
    private static final int STATUS_FIELD = 0x08;
    private static final long SERVING = 1;
    static final long NOT_SERVING = 2;
    private static final long SERVICE_UNKNOWN = 3;

    private static final Method<String, Long> CHECK = new Method<>(
            "grpc.health.v1.Health/Check",
            new Codec<>(
                    (out, service) -> out.number(SERVICE_FIELD).text(service),
                    in -> in.remaining() > 0 && in.number() == SERVICE_FIELD ? in.text() : ""),
            new Codec<>(
                    (out, status) -> out.number(STATUS_FIELD).number(status),
                    in -> in.number() == STATUS_FIELD ? in.number() : 0));

    static final Method<String, Long> WATCH =
            new Method<>("grpc.health.v1.Health/Watch", CHECK.request(), CHECK.reply());

    private final Set<String> services;
    private final BooleanSupplier isServing;

    Health(Set<String> services, BooleanSupplier isServing) {
        this.services = services;
        this.isServing = isServing;
    }

    Route<String, Long> check() {
        return new Route<>(CHECK, (_, service) -> {
            long status = statusOf(service);
            if (status == SERVICE_UNKNOWN) {
                throw new RefusedException(RefusedException.Reason.MISSING, "there is no such service");
            }
            return status;
        });
    }

    long statusOf(String service) {
        if (!service.isEmpty() && !services.contains(service)) {
            return SERVICE_UNKNOWN;
        }
        return isServing.getAsBoolean() ? SERVING : NOT_SERVING;
    }
}
