# A throwaway server for tests, which contacts no other host. Every visitor is its administrator,
# so it must listen on loopback only. The script runs it in a fresh folder, where data_dir lands.
galaxy:
  data_dir: data
  managed_config_dir: data/config
  tool_sheds_config_file: tool_sheds_conf.xml
  tool_config_file: [tool_conf.xml, upload_conf.xml]
  # This also replaces the default tables, which download a list of genomes.
  tool_data_table_config_path: ../tools/tool_data_table_conf.xml.test
  admin_users: test@example.org
  single_user: test@example.org
  conda_auto_init: false
  conda_auto_install: false
  dependency_resolvers: []
  enable_mulled_containers: false
  involucro_auto_init: false
  # A Celery worker handles uploads and metadata. Otherwise each job imports Galaxy anew, which
  # takes many times as long as the job.
  enable_celery_tasks: true
  metadata_strategy: directory_celery
  enable_old_display_applications: false
  tool_training_recommendations: false
  log_level: INFO
  job_config:
    runners:
      local:
        load: galaxy.jobs.runners.local:LocalJobRunner
        workers: 3
    execution:
      default: local
      environments:
        local:
          runner: local
          local_slots: 2
          env:
            - {name: GALAXY_MEMORY_MB, value: "4000"}
