package io.kerf.fold.store;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The bases of one node. A base is offered to new folds while a sandbox of its own function uses it, and is freed when
 * nothing refers to it.
 */
public final class BasePool {
    private final PageRegistry registry;
    private final StoreSettings settings;
    private final Map<Long, Base> held = new LinkedHashMap<>();
    private final Map<Owner, Base> offered = new HashMap<>();
    private long lastId;

    /** What one base holds, and how many page sets refer to it. */
    public record BaseReport(long id, Owner owner, PageCounts pages, long bytes, int references) {}

    public BasePool(PageRegistry registry, StoreSettings settings) {
        this.registry = registry;
        this.settings = settings;
    }

    public synchronized List<BaseReport> report() {
        return held.values().stream()
                .map(base ->
                        new BaseReport(base.id(), base.owner(), base.pages().counts(), base.bytes(), base.references()))
                .toList();
    }

    /** The memory of all bases and of the registry. */
    public synchronized long bytes() {
        return registry.bytes() + held.values().stream().mapToLong(Base::bytes).sum();
    }

    PageRegistry registry() {
        return registry;
    }

    StoreSettings settings() {
        return settings;
    }

    /** Makes the pages their function's base, with one reference that the caller owns. */
    synchronized Base publish(Owner owner, Layout layout, PageSet pages, long[][] fingerprints) {
        long id = ++lastId;
        var base = new Base(id, owner, layout, pages, () -> withdraw(id));
        base.count(1, true);
        held.put(id, base);
        Base replaced = offered.get(owner);
        if (replaced != null) {
            withdraw(replaced.id());
        }
        offered.put(owner, base);
        registry.add(owner.tenant(), id, fingerprints);
        return base;
    }

    /** A reference to the function's base, or null if it has none. */
    synchronized @Nullable Base acquireOwn(Owner owner) {
        Base base = offered.get(owner);
        if (base != null) {
            base.count(1, true);
        }
        return base;
    }

    /** A reference to a base that the registry named. The tenant is checked here, whatever the registry says. */
    synchronized @Nullable Base acquireForeign(Owner owner, long id) {
        Base base = held.get(id);
        if (base == null || !isOffered(base) || !base.owner().tenant().equals(owner.tenant())) {
            return null;
        }
        base.count(1, false);
        return base;
    }

    synchronized boolean isOffered(Base base) {
        return base.equals(offered.get(base.owner()));
    }

    synchronized void retain(Link link) {
        link.base().count(1, link.own());
    }

    synchronized void release(Base base, boolean own) {
        base.count(-1, own);
        if (base.residents() == 0) {
            withdraw(base.id());
        }
        if (base.references() == 0) {
            held.remove(base.id());
            base.pages().close();
        }
    }

    /** Stops offering a base. Those who refer to it keep it. */
    synchronized void withdraw(long id) {
        Base base = held.get(id);
        if (base != null && offered.remove(base.owner(), base)) {
            registry.remove(base.owner().tenant(), id);
        }
    }
}
