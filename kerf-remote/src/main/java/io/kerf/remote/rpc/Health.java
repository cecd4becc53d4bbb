package io.kerf.remote.rpc;

import java.util.Set;
import java.util.function.BooleanSupplier;

/** The Check call of gRPC's standard health service. Its two messages have one protobuf field each. */
final class Health {
    private static final int SERVICE_FIELD = 0x0A;
    private static final int STATUS_FIELD = 0x08;
    private static final long SERVING = 1;
    private static final long NOT_SERVING = 2;

    private static final Method<String, Long> CHECK = new Method<>(
            "grpc.health.v1.Health/Check",
            new Codec<>(
                    (out, service) -> out.number(SERVICE_FIELD).text(service),
                    in -> in.remaining() > 0 && in.number() == SERVICE_FIELD ? in.text() : ""),
            new Codec<>(
                    (out, status) -> out.number(STATUS_FIELD).number(status),
                    in -> in.number() == STATUS_FIELD ? in.number() : 0));

    private Health() {}

    static Route<String, Long> route(Set<String> services, BooleanSupplier isServing) {
        return new Route<>(CHECK, (_, service) -> {
            if (!service.isEmpty() && !services.contains(service)) {
                throw new RefusedException(RefusedException.Reason.MISSING, "there is no such service");
            }
            return isServing.getAsBoolean() ? SERVING : NOT_SERVING;
        });
    }
}
