package io.kerf.cli.attest;

import io.kerf.cli.Json;
import io.kerf.cli.Output;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.keys.attest.dcap.Quote;
import io.kerf.keys.attest.dcap.Report;
import io.kerf.keys.attest.dcap.TrustedRoot;
import io.kerf.keys.attest.dcap.VerifiedQuote;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What a verification found, however far it got. */
final class Findings {
    private final Map<String, Object> facts = new LinkedHashMap<>();
    private boolean isWellFormed;
    private boolean isGenuine;

    Findings(TrustedRoot root, Instant now) {
        facts.put("root", root.equals(TrustedRoot.INTEL) ? "Intel" : root.keyHash());
        facts.put("checked_at", now);
    }

    void claimed(Quote quote) {
        isWellFormed = true;
        Report report = quote.report();
        facts.put("technology", report.technology());
        facts.put("quote_version", quote.version());
        putHex("measurement", report.measurement());
        switch (report) {
            case Report.Enclave enclave -> {
                putHex("signer", enclave.signer());
                facts.put("product_id", enclave.productId());
                facts.put("security_version", enclave.securityVersion());
            }
            case Report.TrustDomain domain -> {
                List<byte[]> registers = domain.runtimeMeasurements();
                for (int i = 0; i < registers.size(); i++) {
                    putHex("rtmr" + i, registers.get(i));
                }
            }
        }
        putHex("attributes", report.attributes());
        facts.put("debug", report.isDebug());
        putHex("report_data", report.data());
    }

    void verified(VerifiedQuote quote) {
        isGenuine = true;
        facts.put("fmspc", quote.fmspc());
        facts.put("status", quote.level().status());
        facts.put("advisories", quote.level().advisories());
        facts.put("tcb_evaluation", quote.evaluation());
        facts.put("valid_until", quote.validUntil());
    }

    void print(Output out, boolean asJson, @Nullable AttestationException refusal) throws IOException {
        if (asJson) {
            printJson(out, refusal);
        } else if (isWellFormed) {
            var rows = new ArrayList<List<String>>();
            rows.add(List.of("verdict", refusal == null ? "accepted" : "refused"));
            rows.add(List.of("verified", isGenuine ? "yes" : "no, so the quote only claims what follows"));
            facts.forEach((name, value) -> rows.add(List.of(name.replace('_', ' '), show(value))));
            out.table(rows);
        }
    }

    private void printJson(Output out, @Nullable AttestationException refusal) throws IOException {
        out.json(Json.object(json -> {
            json.writeBooleanField("accepted", refusal == null);
            json.writeBooleanField("verified", isGenuine);
            if (refusal != null) {
                json.writeStringField("reason", refusal.getMessage());
            }
            for (Map.Entry<String, Object> fact : facts.entrySet()) {
                switch (fact.getValue()) {
                    case Boolean flag -> json.writeBooleanField(fact.getKey(), flag);
                    case Integer number -> json.writeNumberField(fact.getKey(), number);
                    case List<?> list -> Json.strings(json, fact.getKey(), list);
                    case Object other -> json.writeStringField(fact.getKey(), other.toString());
                }
            }
        }));
    }

    private void putHex(String name, byte[] bytes) {
        facts.put(name, HexFormat.of().formatHex(bytes));
    }

    private static String show(Object value) {
        return switch (value) {
            case Boolean flag -> flag ? "yes" : "no";
            case List<?> list when list.isEmpty() -> "none";
            case List<?> list -> list.stream().map(String::valueOf).collect(Collectors.joining(", "));
            default -> value.toString();
        };
    }
}
