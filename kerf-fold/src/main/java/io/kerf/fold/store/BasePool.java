package io.kerf.fold.store;

import io.kerf.delta.page.PageFingerprints;
import io.kerf.delta.page.Pages;
import io.kerf.delta.page.Relocation;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The bases of one node, and those that it has borrowed from others. A base is offered to new folds while a sandbox of
 * its own function uses it on the node that holds it, and is freed when nothing refers to it. In between, new bases may
 * still lean on it while several others do, or each would store again what they have in common.
 */
public final class BasePool {
    /** In a cluster, numbering starts at random below this, where JavaScript's numbers are still exact. */
    private static final long FIRST_IDS = 1L << 52;

    /** A base that no sandbox of its own uses saves memory only while this many others lean on it. */
    private static final int DEPENDANTS_WORTH_KEEPING = 2;

    private final EmbeddedRegistry registry;
    private final StoreSettings settings;
    private final Peers peers;
    private final Set<Base> held = new LinkedHashSet<>();
    private final Map<Long, Base> offered = new LinkedHashMap<>();
    /** The bases in the registry, on which a new base may lean. */
    private final Map<Long, Base> registered = new HashMap<>();

    private long lastId;

    /** What one base holds, and how many page sets and other nodes refer to it. */
    public record BaseReport(long id, Owner owner, PageCounts pages, long bytes, int references) {}

    public BasePool(EmbeddedRegistry registry, StoreSettings settings) {
        this.registry = registry;
        this.settings = settings;
        this.peers = Peers.NONE;
    }

    /** A pool in a cluster. {@code registry} is for this node's own bases. */
    public BasePool(EmbeddedRegistry registry, StoreSettings settings, Peers peers) {
        this.registry = registry;
        this.settings = settings;
        this.peers = peers;
        lastId = new SecureRandom().nextLong(FIRST_IDS);
    }

    /** The bases that this node holds itself. */
    public synchronized List<BaseReport> report() {
        return held.stream()
                .filter(base -> !base.isRemote())
                .map(base ->
                        new BaseReport(base.id(), base.owner(), base.pages().counts(), base.bytes(), base.references()))
                .toList();
    }

    /** The memory of all bases, borrowed ones included, and of the registry. */
    public synchronized long bytes() {
        return registry.bytes() + held.stream().mapToLong(Base::bytes).sum();
    }

    /** The bases that other nodes may borrow. */
    public synchronized Map<Long, Owner> offers() {
        return offered.values().stream()
                .filter(base -> !base.isRemote())
                .collect(Collectors.toMap(Base::id, Base::owner));
    }

    /** Empty if the base is not on offer, is another tenant's, or is the borrower's function's and has no room. */
    public synchronized Optional<LentBase> lend(Owner borrower, long id) {
        Base base = offered.get(id);
        if (base == null || base.isRemote() || !mayUse(borrower, base)) {
            return Optional.empty();
        }
        boolean own = base.owner().equals(borrower);
        if (own && !hasRoom(base)) {
            return Optional.empty();
        }
        base.count(1, false);
        return Optional.of(new LentBase(this, base, own));
    }

    /** The fingerprints of each page of a base, worked out anew; empty if it is no longer on offer. */
    public Optional<long[][]> fingerprints(Owner owner, long id) throws IOException {
        Base base = acquire(owner, id, false);
        if (base == null) {
            return Optional.empty();
        }
        try {
            var fingerprints = new long[base.addresses().count()][];
            // On one core, since no request waits for it.
            try (Scratch scratch = Scratch.borrow()) {
                for (int page = 0; page < fingerprints.length; page++) {
                    base.read((long) page * Pages.SIZE, scratch.page, scratch, false);
                    fingerprints[page] = PageFingerprints.sample(scratch.page, settings.chunksPerPage());
                }
            }
            return Optional.of(fingerprints);
        } finally {
            release(base, false);
        }
    }

    EmbeddedRegistry registry() {
        return registry;
    }

    StoreSettings settings() {
        return settings;
    }

    Peers peers() {
        return peers;
    }

    /** Makes the pages a base of their function, with one reference that the caller owns. */
    synchronized Base publish(Owner owner, Layout layout, PageSet pages, long[][] fingerprints) {
        var base = new Base(++lastId, owner, layout, pages, null, this::withdraw);
        base.count(1, true);
        held.add(base);
        offered.put(base.id(), base);
        registered.put(base.id(), base);
        registry.add(owner.tenant(), base.id(), fingerprints, pages.patchedPages());
        // A parent may have lost its last sandbox while these pages were being encoded.
        pages.links().stream()
                .map(Link::base)
                .filter(parent -> parent.residents() == 0)
                .forEach(this::retire);
        peers.offersChanged();
        return base;
    }

    /** A reference to a base of the function that has room, by preference one that this node holds. */
    synchronized @Nullable Base acquireOwn(Owner owner) {
        return offered.values().stream()
                .filter(base -> base.owner().equals(owner) && isOffered(base) && hasRoom(base))
                .min(Comparator.comparing(Base::isRemote))
                .map(base -> acquire(owner, base.id(), true))
                .orElse(null);
    }

    /** A reference to a base that is on offer. The tenant is checked here, whatever a registry says. */
    synchronized @Nullable Base acquire(Owner owner, long id, boolean own) {
        Base base = offered.get(id);
        if (base == null || !isOffered(base) || !mayUse(owner, base)) {
            return null;
        }
        base.count(1, own);
        return base;
    }

    /** A reference to a base of the tenant on which a new base may lean. Only its pages that stand alone may be read. */
    synchronized @Nullable Base acquireParent(Owner owner, long id) {
        Base base = registered.get(id);
        if (base == null || !mayUse(owner, base)) {
            return null;
        }
        base.count(1, false);
        return base;
    }

    /** A reference to a base that another node agrees to lend. The tenant is checked here too. */
    @Nullable
    Base borrow(Owner owner, long id, boolean own) throws IOException {
        synchronized (this) {
            if (offered.containsKey(id)) {
                return null;
            }
        }
        Loan loan = peers.borrow(owner, id).orElse(null);
        if (loan == null) {
            return null;
        }
        BaseImage image = loan.takeImage();
        if (!(own ? image.owner().equals(owner) : image.owner().tenant().equals(owner.tenant()))) {
            loan.close();
            return null;
        }
        var borrowed = new Borrowed(loan);
        try {
            return mirror(id, image, borrowed, own);
        } catch (IOException | RuntimeException e) {
            borrowed.close();
            throw e;
        }
    }

    synchronized boolean isOffered(Base base) {
        return base.equals(offered.get(base.id())) && base.standing() == Loan.Standing.OFFERED;
    }

    synchronized boolean isRegistered(Base base) {
        return registered.containsKey(base.id());
    }

    synchronized void retain(Link link) {
        link.base().count(1, link.own());
    }

    synchronized void release(Base base, boolean own) {
        base.count(-1, own);
        if (base.references() == 0) {
            withdraw(base);
            held.remove(base);
            base.close();
        } else if (base.residents() == 0 && !base.isRemote()) {
            retire(base);
        }
    }

    /** Stops offering one of this node's bases to sandboxes. Those who refer to it keep it. */
    synchronized void retire(Base base) {
        stopOffering(base);
        if (base.references() - base.residents() < DEPENDANTS_WORTH_KEEPING) {
            unregister(base);
        } else {
            registry.keepForBasesOnly(base.owner().tenant(), base.id());
        }
        // Bases read only the pages that stand alone. Without this, each of a line of bases would keep the one before.
        if (held.stream().filter(other -> other.leansOn(base)).count() == base.references()) {
            base.pages().dropLinks();
        }
    }

    /** Lets nothing new refer to a base. */
    private synchronized void withdraw(Base base) {
        stopOffering(base);
        unregister(base);
    }

    private void stopOffering(Base base) {
        if (offered.remove(base.id(), base) && !base.isRemote()) {
            peers.offersChanged();
        }
    }

    private void unregister(Base base) {
        if (registered.remove(base.id(), base)) {
            registry.remove(base.owner().tenant(), base.id());
        }
    }

    private synchronized Base mirror(long id, BaseImage image, Borrowed borrowed, boolean own) throws IOException {
        BaseImage.Part first = image.parts().getFirst();
        Borrowed.Part firstBytes = borrowed.addPart(first.storedBytes());
        @Nullable Link[] links = new Link[PageSet.MAX_LINKS];
        var parents = new ArrayList<Base>();
        try {
            for (BaseImage.Part part : image.parts().subList(1, image.parts().size())) {
                var pages =
                        PageSet.mirror(this, part, new Link[PageSet.MAX_LINKS], borrowed.addPart(part.storedBytes()));
                var parent = new Base(-1, image.owner(), image.layout(), pages, null, _ -> {});
                parent.count(1, false);
                parents.add(parent);
                held.add(parent);
                links[part.slot()] = new Link(parent, false, Relocation.of(part.shifts()), Relocation.NONE);
            }
            PageSet pages = PageSet.mirror(this, first, links, firstBytes);
            var base = new Base(id, image.owner(), image.layout(), pages, borrowed, this::withdraw);
            base.setWorkingSet(image.workingSet());
            base.count(1, own);
            held.add(base);
            offered.put(id, base);
            return base;
        } finally {
            parents.forEach(parent -> release(parent, false));
        }
    }

    private boolean hasRoom(Base base) {
        return base.users() <= settings.dedupPerBase();
    }

    private static boolean mayUse(Owner user, Base base) {
        return base.owner().tenant().equals(user.tenant());
    }
}
