-- The rows of a store that release c0a2c7e wrote: one model of three classes, by --method classic --until 2027.
INSERT INTO _leslie.eigenvalues VALUES
(1, 1, 0.9829729914122177, 0.0, 0.9829729914122177),
(1, 2, -0.4914864957061086, 0.3530961999008388, 0.6051742739458477),
(1, 3, -0.4914864957061086, -0.3530961999008388, 0.6051742739458477);
INSERT INTO _leslie.figures VALUES
(1, 0, 5, 120.0, NULL, 'F2'),
(1, 5, 10, 70.0, NULL, 'F3'),
(1, 10, 15, 30.0, NULL, 'F4'),
(2, 0, 5, 0.0, NULL, 'F5'),
(2, 5, 10, 1.0, NULL, 'F6'),
(2, 10, 15, 1.2, NULL, 'F7'),
(3, 0, 5, 0.6, NULL, 'F8'),
(3, 5, 10, 0.5, NULL, 'F9');
INSERT INTO _leslie.findings VALUES
(1, NULL, 1, NULL, NULL, 'no-open-class', 'warning', 'deer.csv, F4: Rusa, population 2020, female: the last class is 10-14, so older people may be missing. If it includes them, write it with a plus sign. Series affected: 1.', 'no-open-class', '{"count": 1, "where": "deer.csv", "cell": "F4", "region": "Rusa", "measure": "population", "sex": "female", "year": "2020", "age": "10-14"}');
INSERT INTO _leslie.harmonised VALUES
(1, 'a', 'female', 2020, NULL, 0, 5, 0.0, 'as published'),
(1, 'a', 'female', 2020, NULL, 5, 10, 1.0, 'as published'),
(1, 'a', 'female', 2020, NULL, 10, 15, 1.2, 'as published'),
(1, 'b', 'female', 2020, NULL, 0, 5, 0.6, 'as published; 0 for ages not listed'),
(1, 'b', 'female', 2020, NULL, 5, 10, 0.5, 'as published; 0 for ages not listed'),
(1, 'b', 'female', 2020, NULL, 10, 15, 0.0, 'as published; 0 for ages not listed'),
(1, 'population', 'female', 2020, NULL, 0, 5, 120.0, 'as published'),
(1, 'population', 'female', 2020, NULL, 5, 10, 70.0, 'as published'),
(1, 'population', 'female', 2020, NULL, 10, 15, 30.0, 'as published');
INSERT INTO _leslie.indicators VALUES
(1, 2020, 0, 'female', 220.0, 220.0, NULL, NULL, NULL, NULL, 4.583333333333333, NULL, NULL, NULL, NULL, NULL, 59.27999999999999, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
(1, 2025, 1, 'female', 213.0, 213.0, NULL, NULL, NULL, -0.006446209597806507, 5.034722222222222, NULL, NULL, NULL, NULL, NULL, 64.416, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
(1, 2030, 2, 'female', 213.6, 213.6, NULL, NULL, NULL, 0.0005627465577879853, 4.684210526315789, NULL, NULL, NULL, NULL, NULL, 58.118399999999994, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO _leslie.inputs VALUES
(1, 1, 'base'),
(1, 2, 'a'),
(1, 3, 'b');
INSERT INTO _leslie.matrix VALUES
(1, 1, 2, 1.0),
(1, 1, 3, 1.2),
(1, 2, 1, 0.6),
(1, 3, 2, 0.5);
INSERT INTO _leslie.meta VALUES
(1, 'f01883d1d5b54ee0d7678f99dab6eb39953fd90ce17c9c6681dc673d79c4884a');
INSERT INTO _leslie.models VALUES
(1, 1, 'default', 101, 'classic', 'baseline', 2020, NULL, 5, 2, 10, 'female', 432370334958974780, '{"base_year": 2020, "births_sex": "both", "control_to_parent": false, "from_year": null, "method": "classic", "roll_up": null, "round_rates": null, "scenario": {"based_on": "baseline", "life_expectancy": {}, "migration": 1.0, "migration_half_life": null, "name": "baseline", "tfr": {}}, "sex_ratio_at_birth": null, "steps": 2, "survival": "given", "yearly": false}', true, false, true, 0.9829729914122177, NULL, 0.9829729914122177, false, -0.0034288350502817977, 'shrinking', true, 0.96, 1.0416666666666667, 11.885076976895942, 1.6242808621110956, 0.9969696969696971, 114.0394860467428, 14);
INSERT INTO _leslie.polynomial VALUES
(1, 0, -0.36),
(1, 1, -0.6),
(1, 3, 1.0);
INSERT INTO _leslie.projections VALUES
(1, 2020, 0, 0, 5, 120.0, NULL, NULL, NULL, NULL),
(1, 2020, 0, 5, 10, 70.0, NULL, NULL, NULL, NULL),
(1, 2020, 0, 10, 15, 30.0, NULL, NULL, NULL, NULL),
(1, 2025, 1, 0, 5, 106.0, NULL, NULL, NULL, NULL),
(1, 2025, 1, 5, 10, 72.0, NULL, NULL, NULL, NULL),
(1, 2025, 1, 10, 15, 35.0, NULL, NULL, NULL, NULL),
(1, 2030, 2, 0, 5, 114.0, NULL, NULL, NULL, NULL),
(1, 2030, 2, 5, 10, 63.599999999999994, NULL, NULL, NULL, NULL),
(1, 2030, 2, 10, 15, 36.0, NULL, NULL, NULL, NULL);
INSERT INTO _leslie.promotions VALUES
(1, 1, 'classic');
INSERT INTO _leslie.rates VALUES
(1, 'female', 0, 5, 0.0, 0.6, NULL, NULL, NULL),
(1, 'female', 5, 10, 1.0, 0.5, NULL, NULL, NULL),
(1, 'female', 10, 15, 1.2, 0.0, NULL, NULL, NULL);
INSERT INTO _leslie.regions VALUES
(101, 'Rusa', NULL, NULL, NULL, NULL);
INSERT INTO _leslie.runs VALUES
(1, '2026-12-23 18:36:32.586533', '2026-12-23 18:36:36.068678', 'succeeded', 'run', '{"strict": false, "dataset": "default", "regions": [], "method": ["classic"], "scenario": [{"name": "baseline", "based_on": "baseline", "tfr": {}, "life_expectancy": {}, "migration": 1.0, "migration_half_life": null}], "base_year": null, "from_year": null, "steps": null, "until": 2027, "class_width": 5, "open_age": null, "graduation": "sprague", "survival": null, "round_rates": null, "births_sex": "both", "sex_ratio_at_birth": null, "residual_migration": false, "yearly": false, "control_to_parent": false, "roll_up": null}', '0.1.0+a2589a97', NULL);
INSERT INTO _leslie.series VALUES
(1, 1, 'default', 101, 'population', 'female', 2020, NULL, '0-5,5-10,10-15', 220.0, -5996825503374001202, NULL, NULL, true),
(2, 1, 'default', 101, 'a', 'female', 2020, NULL, '0-5,5-10,10-15', 2.2, -492828687408777501, NULL, NULL, true),
(3, 1, 'default', 101, 'b', 'female', 2020, NULL, '0-5,5-10', 1.1, -8255406779360792285, NULL, NULL, true);
INSERT INTO _leslie.sources VALUES
(1, 1, 'default', 'deer.csv', '06b44327cd5645fc76d3facd227edb010b138b7b656142955dae262f0d69ef6b', '2026-12-23 18:36:32.586533', 'deer.csv', 275, '06b44327cd5645fc76d3facd227edb010b138b7b656142955dae262f0d69ef6b', '{}', NULL);
INSERT INTO _leslie.source_bytes VALUES
('06b44327cd5645fc76d3facd227edb010b138b7b656142955dae262f0d69ef6b', 0, 275, from_hex('28b52ffd601300ad0300a2c6151990a73a082c6edb66060bb66e9cd97917b0fb0909447227b3122599b4c214306984493846d50ad3028c1453055698f2a811a6bff678c108330cbb5ec212e7c9e3756f50fed61efc628db8f3db73fbc36d9f30c28ce22d0a003ea9817781c689020600ad3c5f9898bb4871c628518b73ab33'));
INSERT INTO _leslie.stable VALUES
(1, 0, 5, 0.5205957154266101, 1.0, 0.4203387405533092, 0.6886360486802175, 0.0, 0.4203387405533093),
(1, 5, 10, 0.31776806889394626, 1.6382883190203632, 0.2565718962121738, 0.3132194659919134, 0.2610162216599279, 0.15932251889338142),
(1, 10, 15, 0.16163621567944364, 1.2207863394862801, 0.13050811082996394, 0.15932251889338142, 0.15932251889338145, 0.0);
