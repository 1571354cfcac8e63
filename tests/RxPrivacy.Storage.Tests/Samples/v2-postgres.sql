CREATE TABLE rxprivacy_entries (
    store integer NOT NULL,
    section bytea NOT NULL,
    key bytea NOT NULL,
    key_rest bytea NOT NULL,
    checksum bigint NOT NULL,
    value bytea NOT NULL
);
CREATE TABLE rxprivacy_stores (
    id integer NOT NULL,
    pipeline text NOT NULL,
    part integer NOT NULL,
    format integer NOT NULL,
    term bigint DEFAULT 0 NOT NULL,
    writes bigint DEFAULT 0 NOT NULL
);
ALTER TABLE rxprivacy_stores ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME rxprivacy_stores_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
INSERT INTO rxprivacy_entries VALUES (1, '\xc3a92f', '\x01', '\x', 3297890334, '\x02');
INSERT INTO rxprivacy_entries VALUES (1, '\xc3a92f', '\x02000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfe3f1296f252171c7f874b1d2587b483accf2927fadbc708e93d79163f49def966', '\xff0001020304050607', 359090124, '\x03');
INSERT INTO rxprivacy_entries VALUES (2, '\x73757276657973', '\x', '\x', 3453855593, '\x04');
INSERT INTO rxprivacy_stores OVERRIDING SYSTEM VALUE VALUES (1, 'p', 0, 2, 2, 1);
INSERT INTO rxprivacy_stores OVERRIDING SYSTEM VALUE VALUES (2, 'p', 1, 2, 2, 1);
SELECT pg_catalog.setval('rxprivacy_stores_id_seq', 2, true);
ALTER TABLE ONLY rxprivacy_entries
    ADD CONSTRAINT rxprivacy_entries_pkey PRIMARY KEY (store, section, key);
ALTER TABLE ONLY rxprivacy_stores
    ADD CONSTRAINT rxprivacy_stores_pipeline_part_key UNIQUE (pipeline, part);
ALTER TABLE ONLY rxprivacy_stores
    ADD CONSTRAINT rxprivacy_stores_pkey PRIMARY KEY (id);
