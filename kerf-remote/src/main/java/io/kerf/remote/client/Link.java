package io.kerf.remote.client;

import io.kerf.remote.protocol.AccountCalls.Terms;
import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.store.DamagedException;
import io.kerf.store.MissingObjectsException;
import io.kerf.store.ObjectId;
import io.kerf.text.Failures;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/** A connection to a storage server, with the terms on which it works. */
record Link(RpcClient client, Terms terms) {
    /** Throws what a local store would. */
    <Q, R> R call(Method<Q, R> method, Q request) throws IOException {
        try {
            return client.call(method, request);
        } catch (RefusedException refusal) {
            throw switch (refusal.reason()) {
                case MISSING -> new MissingObjectsException(Failures.reason(refusal));
                case DAMAGED -> new DamagedException(Failures.reason(refusal), refusal);
                default -> refusal;
            };
        }
    }

    List<List<ObjectId>> batchesOfIds(Collection<ObjectId> ids) {
        return batches(List.copyOf(ids), _ -> 0);
    }

    /** Splits a list, keeping its order, into parts that are within the server's limits. */
    <T> List<List<T>> batches(List<T> items, ToIntFunction<T> length) {
        var batches = new ArrayList<List<T>>();
        for (int first = 0, next = 0; first < items.size(); first = next) {
            long bytes = 0;
            while (next < items.size() && next - first < terms.objectBatch()) {
                bytes += length.applyAsInt(items.get(next)) + StoreCalls.OVERHEAD;
                if (bytes > terms.messageBytes() && next > first) {
                    break;
                }
                next++;
            }
            batches.add(items.subList(first, next));
        }
        return batches;
    }

    /** The items that a reply says yes to, or no to. */
    static <T> List<T> answered(boolean answer, List<T> items, List<Boolean> answers) throws IOException {
        if (answers.size() != items.size()) {
            throw new IOException("the server gave " + answers.size() + " answers to " + items.size() + " questions");
        }
        return IntStream.range(0, items.size())
                .filter(i -> answers.get(i) == answer)
                .mapToObj(items::get)
                .toList();
    }
}
