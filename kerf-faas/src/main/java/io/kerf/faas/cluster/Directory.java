package io.kerf.faas.cluster;

import io.kerf.faas.state.ClusterState;
import io.kerf.fold.store.Owner;
import io.kerf.remote.rpc.Address;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Which agent offers which base. It follows the agents' heartbeats, and keeps the registry in step with them. */
final class Directory {
    /** After a restart, agents have this long to claim the bases that the registry still holds. */
    static final int SWEEPS_TO_CLAIM = 30;

    /** An agent that was told of no base has this long to publish its own, while others wait for it. */
    static final int SWEEPS_TO_MAKE = 4;

    private static final int BASES_SUGGESTED = 3;
    private static final int LONGEST_PAUSE_SWEEPS = 256;

    private final ClusterState state;
    private final LinkedHashMap<Long, Offer> offers = new LinkedHashMap<>();
    private final Map<String, Set<Long>> byAgent = new HashMap<>();
    private final Set<Long> withdrawn = new HashSet<>();
    private final Set<Long> registered = new HashSet<>();
    private final Map<Owner, Maker> makers = new HashMap<>();
    private boolean stateAnswers = true;
    private long sweeps;

    private record Maker(String agent, long sinceSweep) {}

    private static final class Offer {
        final String agent;
        final Address address;
        final Owner owner;

        /** A base that the registry will not take is asked for ever more rarely. */
        long askAtSweep;

        int pause = 2;

        Offer(String agent, Address address, Owner owner) {
            this.agent = agent;
            this.address = address;
            this.owner = owner;
        }
    }

    Directory(ClusterState state) {
        this.state = state;
        registered.addAll(state.registry().bases().keySet());
    }

    /** Takes all that an agent offers now, and returns the bases whose fingerprints it should send. */
    synchronized List<Long> announce(String agent, Address address, Map<Long, Owner> bases) {
        keepOnly(agent, Set.copyOf(bases.keySet()));
        var wanted = new ArrayList<Long>();
        bases.forEach((id, owner) -> {
            Offer offer = offers.computeIfAbsent(id, _ -> new Offer(agent, address, owner));
            if (registered.contains(id)) {
                offer.askAtSweep = 0;
                offer.pause = 2;
            } else if (stateAnswers && sweeps >= offer.askAtSweep) {
                offer.askAtSweep = sweeps + offer.pause;
                offer.pause = Math.min(LONGEST_PAUSE_SWEEPS, 2 * offer.pause);
                wanted.add(id);
            }
        });
        return wanted;
    }

    synchronized void forget(String agent) {
        keepOnly(agent, Set.of());
    }

    /** The tenant is the one that the agent announced for the base. */
    void publish(String agent, long base, long[][] fingerprints) {
        offerOf(agent, base).ifPresent(offer -> {
            state.registry().add(offer.owner.tenant(), base, fingerprints);
            if (state.registry().bases().containsKey(base)) {
                synchronized (this) {
                    registered.add(base);
                    makers.remove(offer.owner);
                }
            }
        });
    }

    /** Without this, sandboxes that grow idle together on many nodes would each become a base. */
    synchronized Calls.Advice advise(Owner owner, String asker) {
        List<Long> bases = basesOf(owner, asker);
        if (!bases.isEmpty() || !stateAnswers) {
            return new Calls.Advice(bases, false);
        }
        Maker maker = makers.computeIfAbsent(owner, _ -> new Maker(asker, sweeps));
        return new Calls.Advice(bases, !maker.agent.equals(asker));
    }

    /** The newest first, as they are the likeliest to have room. */
    private List<Long> basesOf(Owner owner, String asker) {
        return offers.reversed().entrySet().stream()
                .filter(entry -> stateAnswers && registered.contains(entry.getKey()))
                .filter(entry -> entry.getValue().owner.equals(owner)
                        && !entry.getValue().agent.equals(asker))
                .limit(BASES_SUGGESTED)
                .map(Map.Entry::getKey)
                .toList();
    }

    synchronized Optional<Address> locate(Owner borrower, long base, String asker) {
        return Optional.ofNullable(offers.get(base))
                .filter(offer -> offer.owner.tenant().equals(borrower.tenant()) && !offer.agent.equals(asker))
                .map(offer -> offer.address);
    }

    /** Call it every second. It may wait for Redis, and holds no lock meanwhile. */
    void sweep() {
        boolean answers = state.maintain();
        var unclaimed = new HashMap<Long, String>();
        synchronized (this) {
            Map<Long, String> present = state.registry().bases();
            sweeps++;
            stateAnswers = answers;
            makers.values().removeIf(maker -> sweeps - maker.sinceSweep > SWEEPS_TO_MAKE);
            registered.clear();
            registered.addAll(present.keySet());
            withdrawn.retainAll(registered);
            present.forEach((id, tenant) -> {
                if (!offers.containsKey(id) && (sweeps > SWEEPS_TO_CLAIM || withdrawn.contains(id))) {
                    unclaimed.put(id, tenant);
                }
            });
        }
        unclaimed.forEach((id, tenant) -> state.registry().remove(tenant, id));
    }

    private void keepOnly(String agent, Set<Long> bases) {
        for (long id : byAgent.getOrDefault(agent, Set.of())) {
            if (!bases.contains(id) && offerOf(agent, id).isPresent()) {
                offers.remove(id);
                withdrawn.add(id);
            }
        }
        byAgent.put(agent, bases);
    }

    private synchronized Optional<Offer> offerOf(String agent, long base) {
        return Optional.ofNullable(offers.get(base)).filter(offer -> offer.agent.equals(agent));
    }
}
