package io.kerf.faas.http;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads activations, their results and their logs. */
final class ActivationRoutes {
    private ActivationRoutes() {}

    static Response list(Request request, Namespace namespace) throws IOException {
        Optional<String> name = request.option("name").filter(text -> !text.isEmpty());
        long since = request.number("since", 0, Long.MAX_VALUE);
        long upto = request.number("upto", Long.MAX_VALUE, Long.MAX_VALUE);
        List<ActivationRecord> found = namespace.activations.latest().stream()
                .filter(each -> name.map(each.name()::equals).orElse(true))
                .filter(each -> began(each) >= since && began(each) <= upto)
                .sorted(Comparator.comparingLong(ActivationRoutes::began).reversed())
                .toList();
        if (request.flag("count", false)) {
            return Response.ok(Map.of("activations", found.size()));
        }
        boolean whole = request.flag("docs", false);
        return Response.ok(request.page(found).stream()
                .map(each -> whole ? each.whole() : each.brief())
                .toList());
    }

    /** {@code path} is the ID, and perhaps {@code /logs} or {@code /result}. */
    static Response get(Namespace namespace, String path) throws IOException {
        String id = path.replaceFirst("/(logs|result)$", "");
        ActivationRecord record = namespace
                .activations
                .find(id)
                .orElseThrow(() -> new Refusal(
                        404, "there is no activation '" + id + "'; it may not have ended yet, or be too old"));
        return Response.ok(
                switch (path.substring(id.length())) {
                    case "/logs" -> record.logs();
                    case "/result" -> record.response();
                    default -> record.whole();
                });
    }

    private static long began(ActivationRecord record) {
        return record.call().startEpochMillis();
    }
}
