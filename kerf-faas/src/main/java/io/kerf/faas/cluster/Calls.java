package io.kerf.faas.cluster;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectReader;
import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.Json;
import io.kerf.faas.state.Fingerprints;
import io.kerf.faas.ucx.Fabric;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.BaseImage;
import io.kerf.fold.store.Loan;
import io.kerf.fold.store.Owner;
import io.kerf.fold.store.PageRegistry.Match;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.Codec;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.Limits;
import io.kerf.remote.rpc.Method;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The cluster's protocol. Messages are JSON, except those that carry fingerprints or pages. */
final class Calls {
    /** The roles in certificates. The controller is the server at which agents enrol. */
    static final String CONTROLLER = Roles.SERVER;

    static final String AGENT = "agent";

    /** Requests under way are bounded by the controller's queue, so these only keep a faulty caller in check. */
    static final Limits LIMITS = new Limits(64 << 20, 16_384, 8192, 4L << 30);

    /** The most bytes of pages in one reply. Larger ones would outlive an agent's small young generation. */
    static final int BATCH_BYTES = 256 << 10;

    private static final String OF_CONTROLLER = "kerf.faas.v1.Controller/";
    private static final String OF_AGENT = "kerf.faas.v1.Agent/";
    private static final String OF_LENDER = "kerf.faas.v1.Bases/";

    /**
     * An agent's heartbeat.
     *
     * @param run differs each time that the agent starts
     */
    record Hello(String run, Address address, int capMb, Map<Long, Owner> offers) {}

    /**
     * The controller's answer.
     *
     * @param wanted bases whose fingerprints the registry lacks
     * @param revoked the serial numbers of certificates that no longer count
     */
    record Welcome(List<Long> wanted, List<String> revoked) {}

    /** Fingerprints of {@code base}, or to be matched with a preference for it. */
    record Pages(String tenant, long base, long[][] fingerprints) {}

    /** {@code coming}: there is no base to suggest yet, but another agent is making one. */
    record Advice(List<Long> bases, boolean coming) {}

    record BaseRequest(Owner borrower, long base) {}

    record Start(String sandbox, Action action) {}

    record Run(String sandbox, Agent.Request request) {}

    /** A value, or the {@link FaasException} that came in its place. */
    record Outcome<T>(@Nullable T value, FaasException.@Nullable Kind failure, String message) {}

    record Folded(Outcome<Agent.SandboxReport> outcome, Agent.Report node) {}

    record Borrow(Owner borrower, long base, boolean byUcx) {}

    /** {@code keys}, one for each part, is empty unless both nodes use UCX. */
    record Lent(long loan, BaseImage image, int usersElsewhere, byte[] ucxAddress, List<Fabric.Key> keys) {}

    record Read(long loan, int part, List<Loan.Span> spans) {}

    /** The spans end to end, and their CRC-32C. */
    record Batch(byte[] bytes, long checksum) {}

    /** {@code users} gives the borrower's sandboxes for each loan that it keeps. */
    record Renewal(Map<Long, Integer> users, List<Long> returned) {}

    record Terms(Loan.Standing standing, int usersElsewhere) {}

    private static final Codec<Pages> PAGES = new Codec<>(
            (out, it) -> Fingerprints.CODEC.write(out.text(it.tenant).signed(it.base), it.fingerprints),
            in -> new Pages(in.text(), in.signed(), Fingerprints.CODEC.read(in)));

    static final Method<Hello, Welcome> HELLO =
            new Method<>(OF_CONTROLLER + "Hello", json(Hello.class), json(Welcome.class));
    static final Method<Pages, Nothing> PUBLISH = new Method<>(OF_CONTROLLER + "Publish", PAGES, Codec.EMPTY);
    static final Method<Pages, @Nullable Match[]> FIND =
            new Method<>(OF_CONTROLLER + "Find", PAGES, new Codec<>(Calls::writeMatches, Calls::readMatches));
    static final Method<Owner, Advice> BASES_OF =
            new Method<>(OF_CONTROLLER + "BasesOf", json(Owner.class), json(Advice.class));
    static final Method<BaseRequest, Address> LOCATE =
            new Method<>(OF_CONTROLLER + "Locate", json(BaseRequest.class), json(Address.class));

    static final Method<Start, Outcome<MemoryReport>> START =
            new Method<>(OF_AGENT + "Start", json(Start.class), json(Outcome.class, MemoryReport.class));
    static final Method<Run, Outcome<Agent.Reply>> RUN =
            new Method<>(OF_AGENT + "Run", json(Run.class), json(Outcome.class, Agent.Reply.class));
    static final Method<String, Folded> FOLD = new Method<>(OF_AGENT + "Fold", Codec.TEXT, json(Folded.class));
    static final Method<String, Agent.Report> PURGE =
            new Method<>(OF_AGENT + "Purge", Codec.TEXT, json(Agent.Report.class));

    /** It takes the {@link Hello#run} that is meant, since a later one or another agent may listen at its address. */
    static final Method<String, Agent.Report> REPORT =
            new Method<>(OF_AGENT + "Report", Codec.TEXT, json(Agent.Report.class));

    static final Method<Borrow, Lent> BORROW = new Method<>(OF_LENDER + "Borrow", json(Borrow.class), json(Lent.class));
    static final Method<Read, Batch> READ = new Method<>(
            OF_LENDER + "Read",
            json(Read.class),
            new Codec<>((out, it) -> out.word(it.checksum).bytes(it.bytes), Calls::readBatch));
    static final Method<Renewal, Map<Long, Terms>> RENEW =
            new Method<>(OF_LENDER + "Renew", json(Renewal.class), json(Map.class, Long.class, Terms.class));

    private Calls() {}

    private static <T> Codec<T> json(Class<?> raw, Class<?>... parameters) {
        JavaType type = Json.MAPPER.getTypeFactory().constructParametricType(raw, parameters);
        ObjectReader reader = Json.MAPPER.readerFor(type);
        return new Codec<>(
                (out, value) -> {
                    try {
                        out.bytes(Json.MAPPER.writeValueAsBytes(value));
                    } catch (JsonProcessingException e) {
                        throw new UncheckedIOException(e);
                    }
                },
                in -> reader.readValue(in.bytes()));
    }

    private static Batch readBatch(WireReader in) throws IOException {
        long checksum = in.word();
        return new Batch(in.bytes(), checksum);
    }

    private static void writeMatches(WireWriter out, @Nullable Match[] matches) {
        out.number(matches.length);
        long base = 0;
        for (Match match : matches) {
            out.number(match == null ? 0 : match.votes());
            if (match != null) {
                out.signed(match.base() - base).number(match.position());
                base = match.base();
            }
        }
    }

    private static @Nullable Match[] readMatches(WireReader in) throws IOException {
        @Nullable Match[] matches = new Match[in.count(in.remaining())];
        long base = 0;
        for (int page = 0; page < matches.length; page++) {
            int votes = in.count(Integer.MAX_VALUE);
            if (votes > 0) {
                base += in.signed();
                matches[page] = new Match(base, in.number(), votes);
            }
        }
        return matches;
    }
}
