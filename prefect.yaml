# Deployments for a Prefect server and a process worker; see docs/scheduling.md.
#
#   leslie serve --create-pool
#   prefect --no-prompt deploy --all
#   prefect worker start --pool leslie --type process --limit 1 --install-policy never
#
# They work on the leslie.toml that LESLIE_CONFIG names when you deploy, or else on the one in the current folder.
name: bps-leslie

build:
  - leslie_tasks.config_file.located_config:
      id: config

# No code is pulled: the entrypoints are modules of the installed package.
push: []
pull: []

deployments:
  - name: scheduled
    description: Take in what is new or changed, and rebuild the models that depend on it.
    entrypoint: flows.refresh.refresh
    work_pool: { name: leslie }
    concurrency_limit: { limit: 1, collision_strategy: CANCEL_NEW }
    schedules:
      - { cron: "0 6 * * *", timezone: Asia/Jakarta }
    parameters:
      config: "{{ config.path }}"
      force: false
      dry_run: false

  - name: ad-hoc
    description: Load files and model their regions, like `leslie run`. Paths are relative to leslie.toml.
    entrypoint: flows.pipeline.pipeline
    work_pool: { name: leslie }
    concurrency_limit: { limit: 1, collision_strategy: ENQUEUE }
    parameters:
      config: "{{ config.path }}"
      paths: []
      dataset: default
      method: auto
      scenario: baseline
      lang: en
      options: {}
