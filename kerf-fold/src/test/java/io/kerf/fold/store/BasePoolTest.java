package io.kerf.fold.store;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.delta.page.Pages;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class BasePoolTest {
    static final int PAGES = 200;
    static final long START = 0x7f00_0000_0000L;
    static final Owner OWNER = new Owner("alice", "f", 1);

    private final BasePool pool = new BasePool(new EmbeddedRegistry(), StoreSettings.DEFAULT);
    private final byte[] content = noise(1);

    @Test
    void pagesAreZeroIdenticalPatchedOrCompressed() throws IOException {
        byte[] changed = content.clone();
        Arrays.fill(changed, 0, Pages.SIZE, (byte) 0);
        changed[5 * Pages.SIZE]++;
        changed[6 * Pages.SIZE]++;
        Arrays.fill(changed, 10 * Pages.SIZE, 13 * Pages.SIZE, (byte) 7);
        try (PageSet first = pack(OWNER, START, content);
                PageSet second = pack(OWNER, START + (99 << 20), changed)) {
            assertThat(first.madeBase()).isTrue();
            assertThat(second.madeBase()).isFalse();
            assertThat(second.counts().zero()).isEqualTo(1);
            assertThat(second.counts().identical()).isEqualTo(PAGES - 6);
            assertThat(second.counts().patched() + second.counts().compressed()).isEqualTo(5);
            assertThat(unpack(second)).isEqualTo(changed);
        }
    }

    @Test
    void contentThatSlippedWithinPagesIsFound() throws IOException {
        var slipped = new byte[content.length];
        System.arraycopy(content, 0, slipped, 784, content.length - 784);
        try (PageSet _ = pack(OWNER, START, content);
                PageSet second = pack(OWNER, START, slipped)) {
            assertThat(second.counts().identical()).isGreaterThan(PAGES - 5);
            assertThat(unpack(second)).isEqualTo(slipped);
        }
    }

    @Test
    void functionsOfOneTenantShareAndTenantsNever() throws IOException {
        try (PageSet _ = pack(OWNER, START, content)) {
            long one = pool.bytes();
            try (PageSet sibling = pack(new Owner("alice", "g", 1), START + (5 << 20), content)) {
                assertThat(pool.bytes() - one).isLessThan(one / 10);
                assertThat(unpack(sibling)).isEqualTo(content);
            }
            try (PageSet _ = pack(new Owner("bob", "f", 1), START, content)) {
                assertThat(pool.bytes()).isEqualTo(2 * one);
            }
        }
    }

    @Test
    void aBaseOutlivesItsSourceAndGoesWithItsLastUser() throws IOException {
        PageSet first = pack(OWNER, START, content);
        PageSet second = pack(OWNER, START, content);
        PageSet sibling = pack(new Owner("alice", "g", 1), START, content);
        assertThat(pool.report().getFirst().references()).isEqualTo(3);
        first.close();
        assertThat(unpack(second)).isEqualTo(content);
        second.close();
        assertThat(unpack(sibling)).isEqualTo(content);
        sibling.close();
        assertThat(pool.report()).isEmpty();
        assertThat(pool.bytes()).isZero();
    }

    @Test
    void aFullBaseGetsASecondBesideIt() throws IOException {
        var small = new BasePool(new EmbeddedRegistry(), new StoreSettings(5, Pages.SIZE, 0, true, 2));
        var packer = new Packer(small, OWNER, Layout.of(List.of()), () -> false);
        var sets = new ArrayList<PageSet>();
        for (int i = 0; i < 7; i++) {
            sets.add(packer.pack(addresses(START), source(START, content)));
        }
        assertThat(sets).extracting(PageSet::madeBase).containsExactly(true, false, false, true, false, false, true);

        sets.removeLast().close();
        assertThat(small.report()).hasSize(2);
        for (PageSet set : sets) {
            assertThat(unpack(set)).isEqualTo(content);
            set.close();
        }
        assertThat(small.bytes()).isZero();
    }

    @Test
    void aBaseIsExpandedOnlyWhileItIsShared() throws IOException {
        try (PageSet first = pack(OWNER, START, content)) {
            long compressed = pool.bytes();
            unpack(first);
            assertThat(pool.bytes()).isEqualTo(compressed);
            try (PageSet second = pack(OWNER, START, content)) {
                unpack(second);
                assertThat(pool.bytes()).isGreaterThan(compressed);
                assertThat(unpack(first)).isEqualTo(content);
            }
            assertThat(pool.bytes()).isEqualTo(compressed);
        }
    }

    @Test
    void anOnlySandboxThatHasLeftItsBaseBehindGetsANewOne() throws IOException {
        var only = new Drifting("f", content);
        long size = pool.bytes() + only.set.bytes();
        only.overwrite(PAGES / 2, 2);
        assertThat(pool.bytes() + only.set.bytes()).isLessThan(size * 21 / 20);
        only.checkAndClose();
    }

    @Test
    void functionsWithTheSameCodeKeepSharingAsTheyAreFoldedAgain() throws IOException {
        var random = new Random(4);
        var functions = new ArrayList<Drifting>();
        for (int i = 0; i < 6; i++) {
            functions.add(new Drifting("f" + i, content));
        }
        for (int round = 0; round < 200; round++) {
            Drifting function = functions.get(random.nextInt(1 + random.nextInt(functions.size())));
            if (round % 10 == 9) {
                function.restart();
            }
            function.overwrite(PAGES / 5, round + 2);
            // One copy of what they have in common and a fifth for each, with room for one base on its way out.
            assertThat(pool.bytes()).isLessThan(content.length * 3L);
        }
        for (Drifting function : functions) {
            function.checkAndClose();
        }
        assertThat(pool.bytes()).isZero();
    }

    @Test
    void aSmallOverlapDoesNotKeepALargeBaseAlive() throws IOException {
        byte[] other = noise(2);
        System.arraycopy(content, 0, other, 0, PAGES / 8 * Pages.SIZE);
        PageSet first = pack(OWNER, START, content);
        try (PageSet second = pack(new Owner("alice", "g", 1), START, other)) {
            first.close();
            assertThat(pool.report()).hasSize(1);
            assertThat(unpack(second)).isEqualTo(other);
        }
    }

    @Test
    void aLineOfBasesThatEachLeanOnTheLastStaysShort() throws IOException {
        var last = new Drifting("f", content);
        for (int generation = 1; generation < 10; generation++) {
            byte[] halfNew = last.bytes.clone();
            System.arraycopy(
                    noise(generation + 1), 0, halfNew, generation % 2 * halfNew.length / 2, halfNew.length / 2);
            var next = new Drifting("f" + generation, halfNew);
            last.checkAndClose();
            last = next;
            assertThat(pool.report()).hasSize(2);
        }
        last.checkAndClose();
        assertThat(pool.bytes()).isZero();
    }

    @Test
    void aParentWhoseSandboxGoesDuringTheFoldLetsGoOfItsOwnParent() throws IOException {
        var first = new Drifting("f", content);
        byte[] halfNew = content.clone();
        System.arraycopy(noise(2), 0, halfNew, 0, halfNew.length / 2);
        var second = new Drifting("g", halfNew);
        first.checkAndClose();
        var goes = new AtomicBoolean(true);
        PageSource closing = (address, pages, scratch) -> {
            if (pool.report().getLast().references() > 1 && goes.getAndSet(false)) {
                second.set.close();
            }
            return source(START, halfNew).read(address, pages, scratch);
        };
        try (PageSet third = packer(new Owner("alice", "h", 1)).pack(addresses(START), closing)) {
            assertThat(pool.report())
                    .extracting(base -> base.owner().function())
                    .containsExactly("g", "h");
            assertThat(unpack(third)).isEqualTo(halfNew);
        }
    }

    @Test
    void aSandboxFindsSharedPagesThoughTheirFirstBaseIsRetired() throws IOException {
        var first = new Drifting("f", content);
        try (PageSet _ = pack(new Owner("alice", "g", 1), START, content);
                PageSet _ = pack(new Owner("alice", "h", 1), START, content);
                PageSet _ = pack(new Owner("alice", "other", 1), START, noise(2))) {
            first.checkAndClose();
            try (PageSet late = pack(new Owner("alice", "other", 1), START, content)) {
                assertThat(late.counts().identical()).isEqualTo(PAGES);
            }
        }
    }

    @Test
    void zeroPagesDoNotCountAgainstSharing() throws IOException {
        Arrays.fill(content, PAGES / 5 * Pages.SIZE, content.length, (byte) 0);
        try (PageSet _ = pack(OWNER, START, content);
                PageSet _ = pack(new Owner("alice", "g", 1), START, content)) {
            assertThat(pool.report().getLast().pages().identical()).isEqualTo(PAGES / 5);
        }
    }

    @Test
    void aBaseThatOnlyOneOtherStillNeedsIsFreedAtThatOnesNextFold() throws IOException {
        var first = new Drifting("f", content);
        var second = new Drifting("g", content);
        first.checkAndClose();
        second.overwrite(1, 2);
        assertThat(pool.report()).extracting(base -> base.owner().function()).containsExactly("g");
        second.checkAndClose();
    }

    @Test
    void aBaseKeepsAParentThatASandboxOfAnotherFunctionHoldsAnyway() throws IOException {
        var first = new Drifting("f", content);
        var second = new Drifting("g", content);
        try (PageSet _ = pack(new Owner("alice", "h", 1), START, noise(2));
                PageSet _ = pack(new Owner("alice", "h", 1), START, content)) {
            first.checkAndClose();
            long before = pool.bytes();
            second.overwrite(0, 2);
            assertThat(pool.bytes()).isEqualTo(before);
        }
        second.checkAndClose();
    }

    @Test
    void aBaseFoundDamagedWhileItIsFingerprintedIsWithdrawn() throws IOException {
        try (PageSet set = pack(OWNER, START, content)) {
            Base base = set.ownLink().base();
            Damage.flip(base.pages().stored(), base.pages().stored().byteSize() / 2, 0);
            assertThatThrownBy(() -> pool.fingerprints(OWNER, base.id())).isInstanceOf(CorruptPageException.class);
            assertThat(pool.offers()).isEmpty();
        }
    }

    @Test
    void noFlippedBitYieldsAWrongPage() throws IOException {
        var random = new Random(3);
        byte[] changed = content.clone();
        random.ints(3000, 0, changed.length).forEach(at -> changed[at]++);
        try (PageSet _ = pack(OWNER, START, content);
                PageSet set = pack(OWNER, START, changed)) {
            int caught = 0;
            for (int round = 0; round < 400; round++) {
                MemorySegment stored =
                        (round % 2 == 0 ? set : set.ownLink().base().pages()).stored();
                long at = random.nextLong(round % 4 < 2 ? PAGES * 16 : stored.byteSize());
                Damage.flip(stored, at, round % 8);
                try {
                    assertThat(Arrays.equals(unpack(set), changed)).isTrue();
                } catch (CorruptPageException expected) {
                    caught++;
                }
                Damage.flip(stored, at, round % 8);
            }
            assertThat(caught).isGreaterThan(200);
        }
    }

    /** A function's only sandbox. */
    private final class Drifting {
        final Owner owner;
        final byte[] bytes;
        PageSet set;

        Drifting(String function, byte[] initial) throws IOException {
            owner = new Owner("alice", function, 1);
            bytes = initial.clone();
            set = pack(owner, START, bytes);
        }

        void restart() throws IOException {
            checkAndClose();
            set = pack(owner, START, bytes);
        }

        void overwrite(int pages, int seed) throws IOException {
            System.arraycopy(noise(seed), 0, bytes, 0, pages * Pages.SIZE);
            long[] all = addresses(START);
            try (PageSet before = set) {
                var untouched = new Packer.Untouched(
                        before,
                        Arrays.copyOfRange(all, pages, PAGES),
                        IntStream.range(pages, PAGES).toArray());
                set = packer(owner).repack(Arrays.copyOf(all, pages), source(START, bytes), untouched);
            }
        }

        void checkAndClose() throws IOException {
            assertThat(unpack(set)).isEqualTo(bytes);
            set.close();
        }
    }

    private PageSet pack(Owner owner, long start, byte[] bytes) throws IOException {
        return packer(owner).pack(addresses(start), source(start, bytes));
    }

    private Packer packer(Owner owner) {
        return new Packer(pool, owner, Layout.of(List.of()), () -> false);
    }

    static long[] addresses(long start) {
        return LongStream.range(0, PAGES).map(page -> start + page * Pages.SIZE).toArray();
    }

    static PageSource source(long start, byte[] bytes) {
        return (address, pages, scratch) -> scratch.batch(pages)
                .copyFrom(MemorySegment.ofArray(bytes).asSlice(address - start, pages * Pages.SIZE));
    }

    static byte[] unpack(PageSet set) throws IOException {
        var bytes = new byte[PAGES * Pages.SIZE];
        try (Scratch scratch = Scratch.borrow()) {
            for (int page = 0; page < PAGES; page++) {
                MemorySegment.copy(
                        set.read(page, 1, scratch, true), JAVA_BYTE, 0, bytes, page * Pages.SIZE, Pages.SIZE);
            }
        }
        return bytes;
    }

    static byte[] noise(int seed) {
        var bytes = new byte[PAGES * Pages.SIZE];
        new Random(seed).nextBytes(bytes);
        return bytes;
    }
}
