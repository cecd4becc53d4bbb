package io.kerf.store.catalog;

/** The catalog as one transaction sees it. */
public record Tables(
        StateTable state,
        PackTable packs,
        ObjectTable objects,
        OwnerTable owners,
        RecordTable records,
        UsageTable usage) {
    public Tables(Sql sql) {
        this(
                new StateTable(sql),
                new PackTable(sql),
                new ObjectTable(sql),
                new OwnerTable(sql),
                new RecordTable(sql),
                new UsageTable(sql));
    }
}
