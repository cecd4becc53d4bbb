package io.kerf.faas.sim;

import io.kerf.faas.schedule.Host;
import io.kerf.faas.schedule.Pool;
import io.kerf.faas.schedule.Scheduler.Sighting;
import io.kerf.faas.schedule.Slot;
import io.kerf.faas.trace.Cost;
import io.kerf.faas.trace.Profile;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The memory of one node's sandboxes and bases, by the measured costs. */
final class SimulatedNode {
    private final Ledger ledger;
    private final int dedupPerBase;
    private final Map<Slot, Sandbox> sandboxes = new HashMap<>();
    private final List<Base> bases = new ArrayList<>();
    private Host.Shared shared = Host.Shared.NONE;
    private long bytes;

    /** What a real agent would have in place of a process. */
    static final class Sandbox {
        final Profile profile;
        long bytes;
        boolean folded;
        boolean everWoken;

        @Nullable
        Base base;

        /** Ends the fold under way; a request runs it early, which calls the fold off. */
        @Nullable
        Runnable callOffFold;

        Sandbox(Profile profile) {
            this.profile = profile;
        }

        Sighting sighting() {
            return new Sighting(bytes, bytes == 0 ? 0 : profile.bytes(Cost.WARM_MB), folded, false);
        }

        Cost either(Cost alone, Cost sharing) {
            return base != null && base.users > 1 ? sharing : alone;
        }
    }

    /** The pages that a function's sandboxes are folded against. */
    static final class Base {
        final Pool.Name function;
        final Profile profile;
        int users;
        boolean expanded;

        Base(Pool.Name function, Profile profile) {
            this.function = function;
            this.profile = profile;
        }
    }

    SimulatedNode(Ledger ledger, int dedupPerBase) {
        this.ledger = ledger;
        this.dedupPerBase = dedupPerBase;
    }

    Sandbox add(Slot slot, Profile profile) {
        var sandbox = new Sandbox(profile);
        sandboxes.put(slot, sandbox);
        return sandbox;
    }

    Sandbox get(Slot slot) {
        return Objects.requireNonNull(sandboxes.get(slot));
    }

    Host.Shared shared() {
        return shared;
    }

    Map<String, Sighting> sightings() {
        var sightings = new HashMap<String, Sighting>();
        sandboxes.forEach((slot, sandbox) -> sightings.put(slot.id(), sandbox.sighting()));
        return sightings;
    }

    void resize(Sandbox sandbox, long size) {
        grow(size - sandbox.bytes);
        sandbox.bytes = size;
    }

    void fold(Slot slot) {
        Sandbox sandbox = get(slot);
        if (sandbox.base == null) {
            ledger.firstFold();
            sandbox.base = baseFor(slot.pool().name(), sandbox.profile);
            sandbox.base.users++;
        }
        sandbox.folded = true;
        resize(sandbox, sandbox.profile.bytes(sandbox.either(Cost.ALONE_FOLDED_MB, Cost.SHARED_FOLDED_MB)));
        sandbox.base.expanded |= sandbox.base.users > 1 && sandbox.everWoken;
        recount();
    }

    /** Returns how many milliseconds it takes. */
    double wake(Sandbox sandbox) {
        Cost time = sandbox.everWoken ? sandbox.either(Cost.ALONE_WAKE_MS, Cost.SHARED_WAKE_MS) : Cost.FIRST_WAKE_MS;
        sandbox.folded = false;
        sandbox.everWoken = true;
        resize(sandbox, sandbox.profile.bytes(sandbox.either(Cost.ALONE_AWAKE_MB, Cost.SHARED_AWAKE_MB)));
        return sandbox.profile.get(time);
    }

    void remove(Slot slot) {
        Sandbox sandbox = get(slot);
        resize(sandbox, 0);
        sandboxes.remove(slot);
        if (sandbox.base != null && --sandbox.base.users == 0) {
            bases.remove(sandbox.base);
            ledger.baseRetired(sandbox.profile.bytes(Cost.WARM_MB));
            recount();
        }
    }

    private Base baseFor(Pool.Name function, Profile profile) {
        for (Base base : bases.reversed()) {
            if (base.function.equals(function)) {
                if (base.users <= dedupPerBase) {
                    return base;
                }
                break;
            }
        }
        bases.add(new Base(function, profile));
        ledger.baseMade(profile.bytes(Cost.WARM_MB));
        return bases.getLast();
    }

    /** Of a tenant's bases with the same code, the oldest is whole and the others are patches against it. */
    private void recount() {
        var sizes = new HashMap<Pool.Name, Long>();
        var seen = new HashSet<Pool.Name>();
        long total = 0;
        for (Base base : bases) {
            String code = base.profile.action();
            boolean first = seen.add(code.isEmpty() ? base.function : new Pool.Name(base.function.tenant(), code));
            long size = base.profile.bytes(first ? Cost.BASE_MB : Cost.TWIN_BASE_MB)
                    + (base.expanded ? base.profile.bytes(Cost.SHARING_MB) : 0);
            sizes.merge(base.function, size, Long::sum);
            total += size;
        }
        grow(total - shared.bytes());
        shared = new Host.Shared(total, sizes);
    }

    private void grow(long change) {
        bytes += change;
        ledger.grew(change, bytes);
    }
}
